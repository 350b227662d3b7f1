"""An asset's sizes, efficiencies and InputOutputRelation, and a warning for what is not read."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element, children, class_name_of, subject_of
from kpi_core.esdl_io.read.carriers import CarrierReader
from kpi_core.esdl_io.read.inventory import AssetNode
from kpi_core.esdl_io.read.values import UnreadableError, number, unit_in
from kpi_core.findings import Findings, Severity, Subject
from kpi_core.model.asset.equipment import Equipment, PortRatio
from kpi_core.model.asset.technologies import Category, technology_of
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.network import Port
from kpi_core.units import Dimension, Unit

_ENERGY = (Dimension.ENERGY, Dimension.POWER)
_FUEL_TYPES = {"": None, "UNDEFINED": None, "NATURAL_GAS": Kind.GAS}


def read_equipment(
    document: Document,
    node: AssetNode,
    ports: tuple[Port, ...],
    carriers: CarrierReader,
    findings: Findings,
) -> Equipment:
    technology, element = node.technology, node.element
    ratios = tuple(node.positive(name, findings) for name in technology.ratios)
    sizes = tuple(node.positive(name, findings) for name in technology.size)
    if technology.flow_type is None or technology.category is Category.TRANSPORT:
        return Equipment(technology, ports, ratios, sizes, node.attributes)
    if technology.category is Category.CONVERSION:
        ports += _fuel_by_attribute(element, ports, carriers)
    port_ratios, emission = [], math.nan
    for behaviour, relation in _relations(node):
        try:
            main = _port(document, node, behaviour.get("mainPort"))
            ratio, unit = _ratio(relation), unit_in(document, relation, "quantityAndUnit")
            if unit and _is_emission(unit):
                emission = _kg_per_joule(ratio, unit)
                ports = _without_carrier(document, node, relation, ports)
            else:
                main_unit = unit_in(document, behaviour, "mainPortQuantityAndUnit")
                related = _port(document, node, relation.get("port"))
                port_ratios.append(_port_ratio(main, related, ratio, (main_unit, unit)))
        except UnreadableError as problem:
            message = f"a ratio in its InputOutputRelation is not used: {problem}. Correct it."
            findings.warn("attribute_invalid", message, node.subject)
    return Equipment(
        *(technology, ports, ratios, sizes, node.attributes, tuple(port_ratios), emission),
        draws_on_network=element.get("source") == "HEAT_NETWORK",
    )


def power_of(equipment: Equipment, node: AssetNode, findings: Findings) -> float:
    """W. Files also state a power on classes that have no such attribute."""
    sizes = [size for size in equipment.sizes if size > 0]
    if sizes:
        return sum(sizes) if equipment.technology.sizes_add_up else sizes[0]
    return math.nan if "power" in equipment.technology.size else node.positive("power", findings)


def _fuel_by_attribute(
    asset: Element, ports: Sequence[Port], carriers: CarrierReader
) -> tuple[Port, ...]:
    """A plant may name its fuel in place of having an inlet for it."""
    if any(port.is_inlet and port.kind not in (None, *THERMAL) for port in ports):
        return ()
    if (port := carriers.fuel_of(asset)).kind not in (None, *THERMAL):
        return (port,)
    kind = _FUEL_TYPES.get(asset.get("fuelType") or asset.get("fuel", ""), Kind.OTHER)
    return () if kind is None else (Port(True, kind=kind, solid_or_liquid=kind is Kind.OTHER),)


def _relations(node: AssetNode) -> Iterator[tuple[Element, Element]]:
    for behaviour in node.parts.get("behaviour", ()):
        if class_name_of(behaviour) == "InputOutputRelation":
            yield from (
                (behaviour, relation) for relation in children(behaviour, "mainPortRelation")
            )


def _port(document: Document, node: AssetNode, reference: str | None) -> int:
    ids = [port.get("id") for port in node.ports]
    if reference and reference in ids:
        return ids.index(reference)
    if (port := document.resolve(reference, "Port")) is None or port not in node.ports:
        raise UnreadableError("it refers to no port of this asset")
    return node.ports.index(port)


def _without_carrier(
    document: Document, node: AssetNode, relation: Element, ports: tuple[Port, ...]
) -> tuple[Port, ...]:
    """The port that the CO2 leaves by carries no energy."""
    at = _port(document, node, relation.get("port")) if relation.get("port") else None
    return tuple(
        Port(False)
        if n == at and port.kind in (Kind.GAS, Kind.OTHER) and not port.is_inlet
        else port
        for n, port in enumerate(ports)
    )


def _ratio(relation: Element) -> float:
    if (ratio := number(relation, "ratio", 0.0)) < 0:
        raise UnreadableError("it is negative")
    return ratio


def _is_emission(unit: Unit) -> bool:
    is_mass_per_energy = (unit.dimension, unit.per) == (Dimension.MASS, Dimension.ENERGY)
    return unit.quantity == "EMISSION" or is_mass_per_energy


def _kg_per_joule(ratio: float, unit: Unit) -> float:
    if (unit.dimension, unit.per, unit.period) != (Dimension.MASS, Dimension.ENERGY, None):
        raise UnreadableError(f"its unit ({unit.label}) is not a mass per energy")
    return ratio * unit.factor


def _port_ratio(main: int, related: int, ratio: float, units: Sequence[Unit | None]) -> PortRatio:
    """The units are those of the two ports, unless the second is that of the ratio itself."""
    if not ratio or main == related:
        raise UnreadableError("it is 0, or relates the main port to itself")
    if (of_ratio := units[-1]) and (
        of_ratio.dimension is Dimension.FRACTION or of_ratio.per is of_ratio.dimension in _ENERGY
    ):
        return PortRatio(main, related, ratio * of_ratio.factor)
    stated = [unit for unit in units if unit and unit.dimension is not Dimension.NONE]
    for unit in stated:
        is_alike = (unit.dimension, unit.period) == (stated[0].dimension, stated[0].period)
        if not is_alike or unit.dimension not in _ENERGY or unit.per is not Dimension.NONE:
            raise UnreadableError(f"{unit.label} is not the energy or power of both ports")
    scale = stated[0].factor / stated[1].factor if len(stated) == 2 else 1.0
    return PortRatio(main, related, ratio * scale)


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
        for group in listed:
            if _is_set(element, group.attribute) and not _is_set(element, group.unless):
                owners[group].append(subject_of(element))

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
    listed = [unread for name, rows in _BY_CLASS.items() if name in lineage for unread in rows]
    listed += _BESIDE_A_COP if technology_of(lineage).has_cop else []
    return [entry for entry in listed if entry.attribute in attributes]


def _is_set(element: Element, attribute: str) -> bool:
    """pyesdl takes a zero for unset."""
    return bool(attribute and element.get(attribute, "").strip("0. "))
