"""Look-ups in the ESDL schema, as the installed pyesdl defines it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import esdl
from pyecore.ecore import EAttribute, EClass, EEnum

NAMESPACE = "http://www.tno.nl/esdl"

_RENAMED_CLASSES = {"BiomassHeater": "Heater"}


@dataclass(frozen=True)
class Feature:
    """An attribute, a reference or a child element that a class may have."""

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
    features: Mapping[str, Feature]

    @cached_property
    def attributes(self) -> frozenset[str]:
        return frozenset(self.features)


def esdl_class(name: str) -> EsdlClass | None:
    if name not in esdl.eClassifiers:
        name = _RENAMED_CLASSES.get(name, "")
    # Only the schema's own names reach the cache, so that input cannot grow it.
    return _describe(name) if name in esdl.eClassifiers else None


def describe_all_classes() -> None:
    """For a process that forks its jobs, so that each does not look the classes up again."""
    for name in esdl.eClassifiers:
        _describe(name)


@cache
def _describe(name: str) -> EsdlClass | None:
    meta = esdl.eClassifiers[name].eClass
    if isinstance(esdl.eClassifiers[name], EEnum) or not isinstance(meta, EClass):
        return None
    return EsdlClass(
        name=name,
        abstract=bool(meta.abstract),
        lineage=frozenset({name, *(parent.name for parent in meta.eAllSuperTypes())}),
        features={feature.name: _feature(feature) for feature in meta.eAllStructuralFeatures()},
    )


def _feature(meta: Any) -> Feature:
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
