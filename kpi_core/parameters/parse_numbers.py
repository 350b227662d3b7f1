"""Numbers and choices as people type them, in a flag, a variable, a job parameter or a cell."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationInfo, field_validator
from pydantic.fields import FieldInfo

from kpi_core.parameters.paths import MOST_POINTS, SPELLING, checked_years
from kpi_core.parameters.typed_units import conversion, split_unit

_TIDY = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"})
_GROUPING = "[ '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}]"
_UNIT_IN_TITLE = re.compile(r"\((%|[^()]+(?=\)))")

_YEAR_ENDS = re.compile("[:=]")
_NEXT_POINT = re.compile(r"[,;\s] ?(?=\d+ ?[:=])")
_TWO_NUMBERS = re.compile(r"\d[,; ] ?-?\d")


def _spelling(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:(?:[{group}]|{_GROUPING})\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


def tidied_number(text: str) -> str:
    return text.strip().lstrip("'").translate(_TIDY)


def decimal_marks(text: str) -> list[str]:
    """The decimal marks with which a text is a number.

    >>> decimal_marks("3,5"), decimal_marks("1,500"), decimal_marks("much")
    ([','], ['.', ','], [])
    """
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]


def with_decimal_mark(text: str, mark: str) -> float:
    """The value of a text that is a number with this decimal mark."""
    return float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))


def typed_number(text: str, unit: str = "") -> float:
    """The value of one number by itself, which may end in `unit`. Else a ValueError says why.

    >>> typed_number("3,5 %", "%"), typed_number("1.500"), typed_number("1.500.000")
    (3.5, 1.5, 1500000.0)
    """
    text = tidied_number(re.sub(rf"{re.escape(unit)}$", "", text.strip(), flags=re.IGNORECASE))
    marks = decimal_marks(text := text.replace("_", " "))
    if not marks:
        raise ValueError(f"a number{unit and ' in '}{unit} is needed")
    if len(marks) > 1 and "," in text:
        raise ValueError(
            "its comma can be a decimal or a thousands mark. Write a decimal point, or no mark"
        )
    return with_decimal_mark(text, marks[0])


def typed_amount(text: str, unit: str, *, of_gas: bool = False) -> float:
    """The same, but it may end in any unit of the same kind.

    >>> typed_amount("0.11 EUR/kWh", "EUR/MWh")
    110.0
    """
    number, typed = split_unit(text)
    if typed and (factor := conversion(typed, unit, of_gas=of_gas)):
        return float(f"{typed_number(number) * factor:.14g}")
    return typed_number(text, unit)


def typed_path(value: object, unit: str, *, of_gas: bool) -> object:
    """A number or a path, from a text or a table. A unit at its end is that of all its points.

    >>> typed_path("2026:10,5; 2030:20 EUR/GJ", "EUR/MWh", of_gas=False)
    {2026: 37.8, 2030: 72.0}
    """
    points: list[tuple[object, object]]
    if isinstance(value, Mapping):
        points = list(value.items())
    elif isinstance(value, str) and _YEAR_ENDS.search(value):
        text, typed = split_unit(re.sub(r"""[{}"']""", "", value).strip(" ,;"))
        pairs = (
            _YEAR_ENDS.split(part.strip(" ,;"), 1) for part in _NEXT_POINT.split(text, MOST_POINTS)
        )
        points = [
            (year, amount if split_unit(amount)[1] else f"{amount} {typed}")
            for year, amount in ((*pair, "")[:2] for pair in pairs)
        ]
    elif isinstance(value, list | tuple) or (isinstance(value, str) and _is_list(value)):
        raise ValueError(f"a list needs its years. {SPELLING}")
    else:
        return typed_amount(value, unit, of_gas=of_gas) if isinstance(value, str) else value
    years = checked_years([year for year, _ in points])
    try:
        return {
            year: typed_amount(amount, unit, of_gas=of_gas) if isinstance(amount, str) else amount
            for year, (_, amount) in zip(years, points, strict=True)
        }
    except ValueError as problem:
        raise ValueError(f"for each year, {problem}. {SPELLING}") from problem


def _is_list(text: str) -> bool:
    """No price or factor runs into the millions, so two commas are no thousands marks."""
    numbers, _ = split_unit(tidied_number(text))
    return numbers.count(",") > 1 or (
        not decimal_marks(numbers) and bool(_TWO_NUMBERS.search(numbers))
    )


def typed_numbers(text: str, unit: str = "") -> list[float]:
    """The values of a list. Beside a semicolon a comma is a decimal mark, and else it separates.

    >>> typed_numbers("20,40,60"), typed_numbers("12,5; 40 %", "%")
    ([20.0, 40.0, 60.0], [12.5, 40.0])
    """
    text = re.sub(re.escape(unit), "", text, flags=re.IGNORECASE).strip(" []();")
    return [
        typed_number(part, unit) for part in re.split(";" if ";" in text else r" *, *| +", text)
    ]


def typed_choice(text: str, choices: Iterable[object]) -> object:
    """The choice that a text spells in any letter case, else the text as it is."""
    return next(
        (choice for choice in choices if str(choice).casefold() == text.strip().casefold()), text
    )


class TypedModel(BaseModel):
    """Its numbers and choices may come as typed text. A title gives the unit: 'Rate (%)'."""

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: object, info: ValidationInfo) -> object:
        field = cls.model_fields[str(info.field_name)]
        of_gas = "gas" in str(info.field_name).split("_")
        if (kind := kind_of(field.annotation)) is dict:
            return typed_path(value, unit_of(field), of_gas=of_gas)
        if not isinstance(value, str):
            is_lone = isinstance(value, int | float) and kind is tuple
            return [value] if is_lone else value
        if choices := choices_of(field.annotation):
            return typed_choice(value, choices)
        if kind is tuple:
            return typed_numbers(value, unit_of(field))
        if kind in (int, float):
            return typed_amount(value, unit_of(field), of_gas=of_gas)
        return value.strip() if kind is bool else value


def unit_of(field: FieldInfo) -> str:
    found = _UNIT_IN_TITLE.search(field.title or "")
    return found[1] if found else ""


def kind_of(annotation: Any) -> type:
    """bool, int, float, tuple for a list, dict for a number or a path, or else str."""
    if takes_path(annotation):
        return dict
    if tuple in (get_origin(inner) for inner in (annotation, *get_args(annotation))):
        return tuple
    leaves = _leaves(annotation)
    return next((kind for kind in (str, bool, float, int) if kind in leaves), str)


def takes_path(annotation: Any) -> bool:
    return get_origin(annotation) is dict or any(map(takes_path, get_args(annotation)))


def as_typed(value: object) -> str:
    """A value as a user would type it.

    >>> as_typed(30.0), as_typed((20.0, 40.5)), as_typed(True)
    ('30', '20,40.5', 'true')
    """
    if isinstance(value, tuple):
        return ",".join(map(as_typed, value))
    if isinstance(value, dict):
        return ",".join(f"{year}:{as_typed(amount)}" for year, amount in value.items())
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value if isinstance(value, str) else str(value).lower()


def reason_in(message: str) -> str:
    """pydantic's message about a value, as the end of a sentence."""
    message = message.removeprefix("Value error, ")
    return message[:1].lower() + message[1:]


def choices_of(annotation: Any) -> list[str]:
    """The texts that a Literal allows, also if it is optional."""
    literals = (leaf for leaf in _leaves(annotation) if get_origin(leaf) is Literal)
    return [choice for literal in literals for choice in get_args(literal)]


def _leaves(annotation: Any) -> list[Any]:
    inner = () if get_origin(annotation) is Literal else get_args(annotation)
    types = (argument for argument in inner if isinstance(argument, type) or get_origin(argument))
    return [leaf for argument in types for leaf in _leaves(argument)] or [annotation]
