"""What is particular to each class of asset. A new technology is one row here."""

from enum import IntEnum


class Category(IntEnum):
    PRODUCTION = 0
    CONSUMPTION = 1
    STORAGE = 2
    TRANSPORT = 3
    CONVERSION = 4
