"""Attributes that bear on a KPI and are not read. Setting one gives a warning."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from kpi_core.esdl_io.elements import Element, class_name_of, subject_of
from kpi_core.esdl_io.read.inventory import AssetNode
from kpi_core.findings import Findings, Severity, Subject
from kpi_core.model.asset.technologies import technology_of


class _Unsupported(NamedTuple):
    attribute: str
    instead: str
    unless: str = ""
    """An attribute that makes it needless."""


_PART_LOAD = "one efficiency holds at any load. Set efficiency to the year's mean"
_LOSSLESS = "it is taken to lose nothing. Add a Losses asset on its carrier"
_TURBINES = "its size is its power. Set that to the whole park's"

_RELATION = _Unsupported("InputOutputRelation", _LOSSLESS)
_OF_CARRIERS = [_Unsupported("renewableFactor", "the origin of heat goes by its source's class")]
_BY_CLASS = {
    "Asset": [
        _Unsupported("installationDuration", "it is taken to be paid for when it starts to run"),
    ],
    "WindPark": [
        _Unsupported("numberOfTurbines", _TURBINES, unless="power"),
        _Unsupported("turbinePower", _TURBINES, unless="power"),
    ],
    **{
        name: [_Unsupported("effMinLoad", _PART_LOAD), _Unsupported("effMaxLoad", _PART_LOAD)]
        for name in ("PowerPlant", "Electrolyzer")
    },
    **{
        name: [_Unsupported("efficiency", _LOSSLESS)]
        for name in ("ElectricityCable", "ElectricityNetwork", "GasNetwork", "Transformer")
    },
}
_BESIDE_A_COP = [
    _Unsupported("efficiency", "its electricity goes by its COP. Set that", unless="COP"),
    _Unsupported("pumpPower", "its electricity is its heat over its COP, or a series of its own"),
]


def report_unsupported(
    assets: Iterable[AssetNode], carriers: Iterable[Element], findings: Findings
) -> None:
    """One warning for each such attribute, with the assets or carriers on which it is set."""
    owners: dict[_Unsupported, list[Subject]] = defaultdict(list)

    def check(element: Element, listed: Iterable[_Unsupported]) -> None:
        for own in listed:
            if _is_set(element, own.attribute) and not _is_set(element, own.unless):
                owners[own].append(subject_of(element))

    for node in assets:
        check(node.element, _of_asset(node.lineage, node.attributes))
        for part in node.parts.get("behaviour", ()):
            if "Transport" in node.lineage and class_name_of(part) == _RELATION.attribute:
                owners[_RELATION].append(node.subject)
    for carrier in carriers:
        check(carrier, _OF_CARRIERS)
    for (attribute, instead, _), subjects in owners.items():
        message = f"{attribute} is not used: {instead}."
        findings.add_shared(Severity.WARNING, "attribute_unsupported", message, subjects)


@cache
def _of_asset(lineage: frozenset[str], attributes: frozenset[str]) -> list[_Unsupported]:
    listed = [own for name, rows in _BY_CLASS.items() if name in lineage for own in rows]
    listed += _BESIDE_A_COP if technology_of(lineage).has_cop else []
    return [own for own in listed if own.attribute in attributes]


def _is_set(element: Element, attribute: str) -> bool:
    """pyesdl takes a zero for unset."""
    return bool(attribute and element.get(attribute, "").strip("0. "))
