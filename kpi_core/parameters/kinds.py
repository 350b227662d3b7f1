"""The kinds of value that a parameter can have, each with its checks."""

from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, TypeAdapter, WithJsonSchema

from kpi_core.parameters.paths import FIRST_YEAR, LAST_YEAR, Path


def _refuse_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("a number is needed, not true or false")
    return value


def file_as_text(value: object) -> object:
    return value.__fspath__() if hasattr(value, "__fspath__") else value


def check_ramp(shares: tuple[float, ...]) -> tuple[float, ...]:
    if not all(0 <= share <= 100 for share in shares):
        raise ValueError("each share must be from 0 to 100 %")
    for before, after in pairwise(shares):
        if after < before:
            raise ValueError(f"it falls from {before:g} to {after:g} %, and may only rise or hold")
    if not any(shares):
        raise ValueError("it must end above 0 %")
    return shares


def _check_share(percent: float) -> float:
    if not 0 <= percent <= 100:
        raise ValueError("it must be from 0 to 100 %. Write 30 for 30 %")
    return percent


def _refuse_negative(value: float | Path) -> float | Path:
    if min(value.values() if isinstance(value, dict) else [value]) < 0:
        raise ValueError("Input should be greater than or equal to 0")
    return value


def _check_path(value: object) -> object:
    """A union's own error would speak only of its first kind."""
    if isinstance(value, dict):
        return {year: _NUMBER.validate_python(amount) for year, amount in value.items()}
    return _NUMBER.validate_python(value)


def names_as_text(value: object) -> object:
    is_list = isinstance(value, list | tuple) and all(isinstance(name, str) for name in value)
    return ", ".join(value) if is_list else value  # type: ignore[arg-type]


Number = Annotated[float, BeforeValidator(_refuse_boolean)]
Whole = Annotated[int, BeforeValidator(_refuse_boolean)]
# The bounds go before the validator, or the JSON schema would lack its minimum and maximum.
Growth = Annotated[float, Field(ge=-50, le=100), BeforeValidator(_refuse_boolean)]
Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR), BeforeValidator(_refuse_boolean)]
Share = Annotated[
    Number,
    AfterValidator(_check_share),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": 100}),
]
_NUMBER: TypeAdapter[float] = TypeAdapter(Number, config=ConfigDict(allow_inf_nan=False))
# The platform has no type for both, so a workflow declares a number unless it is given a path.
Price = Annotated[float | Path, BeforeValidator(_check_path), WithJsonSchema({"type": "number"})]
NotNegative = Annotated[
    Price, AfterValidator(_refuse_negative), WithJsonSchema({"type": "number", "minimum": 0})
]
