"""What all adapters have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any


@dataclass
class ValidationResult:
    is_valid: bool
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add_error(self, message: str) -> None:
        self.is_valid = False
        self.errors.append(message)

    def add_warning(self, message: str) -> None:
        self.warnings.append(message)


class BaseAdapter(ABC):
    """Each also has a `load_data`, with arguments of its own, that gives an EnergySystem."""

    @abstractmethod
    def validate_source(self, source: Any) -> ValidationResult: ...

    @abstractmethod
    def get_supported_source_type(self) -> str: ...

    def get_supported_parameters(self) -> list[str]:
        return []
