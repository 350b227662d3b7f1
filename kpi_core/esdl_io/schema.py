"""Look-ups in the ESDL schema, as the installed pyesdl defines it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from kpi_core.esdl_io.declarations import Member, declarations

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
    own = declarations()[name]
    parents = [_describe(parent) for parent in own.parents]
    inherited = {key: member for parent in parents for key, member in parent.members.items()}
    return EsdlClass(
        name=name,
        abstract=own.abstract,
        lineage=frozenset({name}).union(*(parent.lineage for parent in parents)),
        members={**inherited, **own.members},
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
