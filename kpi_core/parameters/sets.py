"""A set of assumptions, from its name or from the path of a TOML file."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from kpi_core.findings import InputError
from kpi_core.parameters import DEFAULT_SET, NO_SET, Parameters, problem_with
from kpi_core.text import Text, as_utf8, printable, read_at_most

_FOLDER = Path(__file__).parent
_DEEPEST = 10
_MOST_BYTES = 1_000_000

SET_NAMES = (*sorted(path.stem for path in _FOLDER.glob("*.toml")), NO_SET)


class AssumptionSet(NamedTuple):
    name: str
    values: Mapping[str, object]
    sources: Mapping[str, str]
    """For each value."""
    shipped: frozenset[str] = frozenset()
    """The values that are not from the user's own file."""
    encoding_guess: str | None = None


def set_named(text: str) -> str | None:
    """The set that a text names in any letter case. None if it is a path."""
    name = text.strip().lower()
    return name if name in SET_NAMES else None


def path_problem(text: object) -> str | None:
    """Why this cannot be the `assumptions` of a job or a design, which may open no file."""
    if isinstance(text, str) and set_named(text):
        return None
    return (
        f"assumptions is {text!r:.60}: it must be {' or '.join(SET_NAMES)} here, since only a "
        "flag or KPI_ASSUMPTIONS can name a file"
    )


def load_set(name_or_path: str) -> AssumptionSet:
    """A user's file goes on top of the default set. An InputError says what is wrong in it."""
    if (name := set_named(name_or_path)) == NO_SET:
        return AssumptionSet(NO_SET, {}, {})
    if name:
        return _shipped(name)
    path, below = Path(name_or_path), load_set(DEFAULT_SET)
    from_file = _read(path, printable(path.name))
    if not from_file.values:
        return below
    values, sources = {**below.values, **from_file.values}, {**below.sources, **from_file.sources}
    shipped = below.shipped.difference(from_file.values)
    return AssumptionSet(
        f"{below.name} + {from_file.name}", values, sources, shipped, from_file.encoding_guess
    )


@cache
def _shipped(name: str) -> AssumptionSet:
    found = _read(_FOLDER / f"{name}.toml", name)
    return found._replace(shipped=frozenset(found.values))


def _read(path: Path, name: str) -> AssumptionSet:
    text = _text_of(path)
    values = _parsed(text, path)
    sources = values.pop("sources", {})
    if not isinstance(sources, dict) or not all(isinstance(s, str) for s in sources.values()):
        raise _invalid(path, 'each source must be a text, as in sources.gas_price = "Our contract"')
    problems = [problem for item in values.items() if (problem := problem_with(*item))]
    problems += [f"{key:.60} has a source and no value" for key in sources if key not in values]
    if "assumptions" in values:
        problems.append(f"assumptions cannot be set in it, as it always goes on {DEFAULT_SET}")
    if problems:
        raise _invalid(path, "; ".join(problems))
    checked = Parameters.model_validate(values).model_dump(exclude_unset=True)
    return AssumptionSet(
        name, checked, {key: sources.get(key) or name for key in values}, encoding_guess=text.guess
    )


def _text_of(path: Path) -> Text:
    try:
        content = read_at_most(path, _MOST_BYTES + 1)
    except InputError as error:
        fix = f"The assumptions are {', '.join(SET_NAMES)} or the path of a TOML file."
        raise InputError("file_unreadable", f"{error} {fix}") from error
    if len(content) > _MOST_BYTES:
        raise _invalid(path, f"it is larger than {_MOST_BYTES:,} bytes")
    return as_utf8(content)


def _parsed(text: Text, path: Path) -> dict[str, Any]:
    lines = text.utf8.decode().replace("\N{NO-BREAK SPACE}", " ").splitlines()
    try:
        values = tomllib.loads("\n".join([*lines, ""]))
        _refuse_deep_nesting(values, _DEEPEST)
    except RecursionError:
        raise _invalid(path, f"its lists or tables nest more than {_DEEPEST} deep") from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = f", in {lines[int(place[1]) - 1].strip()!r:.80}" if place else ""
        how = "Each name comes once, a number has a decimal point, and text is in straight quotes"
        raise _invalid(path, f"it is not TOML: {error}{line}. {how}") from error
    return values


def _refuse_deep_nesting(value: object, room: int) -> None:
    if isinstance(value, dict | list):
        if not room:
            raise RecursionError
        for part in value.values() if isinstance(value, dict) else value:
            _refuse_deep_nesting(part, room - 1)


def _invalid(path: Path, problem: str) -> InputError:
    return InputError("assumptions_invalid", f"The assumptions file {path}: {problem}. Correct it.")
