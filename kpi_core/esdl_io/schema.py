"""Look-ups in the ESDL schema, as the installed pyesdl defines it.

Importing pyesdl builds a model of all its classes, which takes longer than most calculations.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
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
        and sum(declaration.abstract for declaration in found.values()) == module.count("\n@")
        and sum(len(declaration.members) for declaration in found.values())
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
                schema_name(feature.name): Member(_name_of(feature.eType), feature.many)
                for feature in meta.eStructuralFeatures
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


NAMESPACE = "http://www.tno.nl/esdl"

_RENAMED_CLASSES = {"BiomassHeater": "Heater"}


@dataclass(frozen=True)
class Feature:
    """A member, with all that decides how pyesdl loads it."""

    type_name: str
    is_reference: bool
    many: bool
    containment: bool = False
    has_opposite: bool = False
    opposite_contains: bool = False
    is_id: bool = False
    parse: Callable[[str], object] | None = None
    """Raises ValueError where pyesdl would. None if any text loads, as for an enumeration."""


@dataclass(frozen=True)
class EsdlClass:
    name: str
    abstract: bool
    lineage: frozenset[str]
    """Its own name and those of all its superclasses."""
    members: Mapping[str, Member]

    @cached_property
    def attributes(self) -> frozenset[str]:
        return frozenset(self.members)

    @cached_property
    def features(self) -> Mapping[str, Feature]:
        """Slow at first, since it imports pyesdl. A calculation needs only `members`."""
        import esdl

        described = esdl.eClassifiers[self.name].eClass.eAllStructuralFeatures()
        return {feature.name: _feature(feature) for feature in described}


def esdl_class(name: str) -> EsdlClass | None:
    # Only known names reach the cache, so that input cannot grow it.
    if name in declarations():
        return _describe(name)
    return _renamed(name) if name in _RENAMED_CLASSES else None


@cache
def _renamed(name: str) -> EsdlClass:
    """The old name stays in its lineage, as it may say more than the new one."""
    new = _describe(_RENAMED_CLASSES[name])
    return replace(new, lineage=new.lineage | {name})


def describe_all_classes() -> None:
    """For a process that forks its jobs, so that each does not look the classes up again."""
    for name in declarations():
        _ = _describe(name).features


@cache
def _describe(name: str) -> EsdlClass:
    declaration = declarations()[name]
    parents = [_describe(parent) for parent in declaration.parents]
    inherited = {key: member for parent in parents for key, member in parent.members.items()}
    return EsdlClass(
        name=name,
        abstract=declaration.abstract,
        lineage=frozenset({name}).union(*(parent.lineage for parent in parents)),
        members={**inherited, **declaration.members},
    )


def _feature(meta: Any) -> Feature:
    from pyecore.ecore import EAttribute, EEnum

    if isinstance(meta, EAttribute):
        takes_any_text = isinstance(meta.eType, EEnum) or meta.eType.eType in (str, bool)
        return Feature(
            type_name=meta.eType.name,
            is_reference=False,
            many=meta.many,
            is_id=bool(meta.iD),
            parse=None if takes_any_text else meta.eType.from_string,
        )
    return Feature(
        type_name=meta.eType.eClass.name,
        is_reference=True,
        many=meta.many,
        containment=bool(meta.containment),
        has_opposite=meta.eOpposite is not None,
        opposite_contains=meta.eOpposite is not None and bool(meta.eOpposite.containment),
    )
