"""Numbers and choices as people type them, in a flag, a variable, a job parameter or a cell."""

import re
from collections.abc import Iterable
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationInfo, field_validator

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
    marks = decimal_marks(text)
    if not marks:
        raise ValueError(f"a number{unit and ' in '}{unit} is needed")
    if len(marks) > 1 and "," in text:
        raise ValueError(
            "its comma can be a decimal or a thousands mark. Write a decimal point, or no mark"
        )
    return with_decimal_mark(text, marks[0])


def typed_choice(text: str, choices: Iterable[object]) -> object:
    """The choice that a text spells in any letter case, else the text as it is."""
    return next((own for own in choices if str(own).casefold() == text.strip().casefold()), text)


class TypedModel(BaseModel):
    """Its numbers and choices may come as typed text. A title gives the unit: 'Rate (%)'."""

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: object, info: ValidationInfo) -> object:
        if not isinstance(value, str):
            return value
        field = cls.model_fields[str(info.field_name)]
        if choices := choices_of(field.annotation):
            return typed_choice(value, choices)
        kinds = set(_leaves(field.annotation))
        if kinds & {int, float} and str not in kinds:
            unit = _UNIT_IN_TITLE.search(field.title or "")
            return typed_number(value, unit[1] if unit else "")
        return value.strip() if bool in kinds else value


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
    types = (own for own in inner if isinstance(own, type) or get_origin(own))
    return [leaf for own in types for leaf in _leaves(own)] or [annotation]
