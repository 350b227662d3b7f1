"""What the installed pyesdl declares of each class, read from its generated source.

Importing pyesdl builds a model of all its classes, which takes longer than most calculations.
"""

import re
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

_CLASS = re.compile(r"\n(@abstract\n)?class (\w+)\(([^)]*)\):")
_MEMBER = re.compile(r"\n    (\w+) = E(?:Attribute|Reference)\(\s*(?:eType=(\w+))?([^()]*)\)")
_TYPE_SET_LATER = re.compile(r"\n(\w+)\.(\w+)\.eType = (\w+)")
_ROOT = "EObject, metaclass=MetaEClass"


class Member(NamedTuple):
    """An attribute, a reference or a child element that a class may have."""

    type_name: str
    many: bool


class Declaration(NamedTuple):
    """Without what it inherits."""

    abstract: bool
    parents: tuple[str, ...]
    members: Mapping[str, Member]


@cache
def declarations() -> dict[str, Declaration]:
    return read_declarations() or loaded_declarations()


def read_declarations() -> dict[str, Declaration] | None:
    """None if there is no source, or it is not laid out as expected."""
    spec = find_spec("esdl")
    if spec is None or spec.origin is None:
        return None
    package = Path(spec.origin)
    try:
        return declared_in(
            package.with_name("esdl.py").read_text("utf-8"), package.read_text("utf-8")
        )
    except (OSError, ValueError):
        return None


def declared_in(module: str, package: str) -> dict[str, Declaration] | None:
    """From the texts of esdl.py and of __init__.py, which gives the references their types."""
    later = {(owner, name): kind for owner, name, kind in _TYPE_SET_LATER.findall(package)}
    _, *parts = _CLASS.split(module)
    found: dict[str, Declaration] = {}
    for at in range(0, len(parts), 4):
        abstract, name, bases, body = parts[at : at + 4]
        parents = () if bases == _ROOT else tuple(base.strip() for base in bases.split(","))
        members = {}
        for member, stated, rest in _MEMBER.findall(body.partition("\n    def ")[0]):
            kind, many = later.get((name, member), stated), "upper=" in rest
            # A member may go by another name than its variable, or hold a limited number.
            if not kind or "name=" in rest or (many and "upper=-1" not in rest):
                return None
            members[schema_name(member)] = Member(kind, many)
        if not all(parent in found for parent in parents):
            return None
        found[name] = Declaration(bool(abstract), parents, members)
    is_whole = (
        len(found) == module.count("\nclass ")
        and sum(own.abstract for own in found.values()) == module.count("\n@")
        and sum(len(own.members) for own in found.values())
        == module.count("EAttribute(") + module.count("EReference(")
    )
    return found if found and is_whole else None


def loaded_declarations() -> dict[str, Declaration]:
    import esdl
    from pyecore.ecore import EClass, EEnum

    return {
        name: Declaration(
            bool(meta.abstract),
            tuple(parent.name for parent in meta.eSuperTypes),
            {
                schema_name(own.name): Member(_name_of(own.eType), own.many)
                for own in meta.eStructuralFeatures
            },
        )
        for name, found in esdl.eClassifiers.items()
        if not isinstance(found, EEnum) and isinstance(meta := found.eClass, EClass)
    }


def schema_name(member: str) -> str:
    """pyesdl writes `from_` for `from`, and renames one of those when a handler is made."""
    return member.removesuffix("_")


def _name_of(kind: Any) -> str:
    return str(kind.__name__ if isinstance(kind, type) else kind.name)
