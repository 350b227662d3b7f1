"""Constants and types."""

from kpicalculator.common.types import DatabaseCredentials

__all__ = ["DatabaseCredentials"]
