"""Numbers and choices as people type them, in a flag, a variable, a job parameter or a cell."""

import re
from collections.abc import Iterable
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationInfo, field_validator
from pydantic.fields import FieldInfo

_TIDY = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"})
_GROUPING = "[ '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}]"
_UNIT_IN_TITLE = re.compile(r"\((%|[^()]+(?=\)))")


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
        if not isinstance(value, str):
            is_lone = isinstance(value, int | float) and kind_of(field.annotation) is tuple
            return [value] if is_lone else value
        if choices := choices_of(field.annotation):
            return typed_choice(value, choices)
        kind = kind_of(field.annotation)
        if kind is tuple:
            return typed_numbers(value, unit_of(field))
        if kind in (int, float):
            return typed_number(value, unit_of(field))
        return value.strip() if kind is bool else value


def unit_of(field: FieldInfo) -> str:
    found = _UNIT_IN_TITLE.search(field.title or "")
    return found[1] if found else ""


def kind_of(annotation: Any) -> type:
    """bool, int, float, tuple for a list of numbers, or else str; also if it is optional."""
    if tuple in (get_origin(inner) for inner in (annotation, *get_args(annotation))):
        return tuple
    leaves = _leaves(annotation)
    return next((kind for kind in (str, bool, float, int) if kind in leaves), str)


def as_typed(value: object) -> str:
    """A value as a user would type it.

    >>> as_typed(30.0), as_typed((20.0, 40.5)), as_typed(True)
    ('30', '20,40.5', 'true')
    """
    if isinstance(value, tuple):
        return ",".join(map(as_typed, value))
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
