"""The counted assets as columns."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import class_name_of
from kpi_core.esdl_io.read.carriers import CarrierReader, Port
from kpi_core.esdl_io.read.classify import classify, source_heat_carriers
from kpi_core.esdl_io.read.inventory import AssetNode, Inventory
from kpi_core.esdl_io.read.prices import read_discount_rate, read_prices
from kpi_core.esdl_io.read.route import route_lengths
from kpi_core.esdl_io.read.values import positive
from kpi_core.findings import Findings
from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.profiles import PriceProfile
from kpi_core.model.system import Assets, System
from kpi_core.units import WATER_HEAT_CAPACITY

_WATER_DENSITY = 1000.0

# For each quantity: the attributes that may state it, in order, on the first class that matches.
_POWER = {
    "HeatExchange": ("capacity",),
    "Storage": ("maxDischargeRate", "maxChargeRate"),
    "Asset": ("power",),
}
_LENGTH = {"Asset": ("length",)}
_VOLUME = {"Asset": ("volume",)}
_CAPACITY = {"Storage": ("capacity",)}
_LIFETIME = {"Asset": ("technicalLifetime",)}
_OUTPUT_PER_INPUT = {
    "HeatPump": ("COP",),
    "GeothermalSource": ("COP",),
    "Conversion": ("efficiency",),
}


class Design(NamedTuple):
    """The tables, and what is needed to find their series."""

    system: System
    ports: Sequence[Sequence[Port]]
    price_profiles: Mapping[int, PriceProfile]


def read_design(document: Document, inventory: Inventory, findings: Findings) -> Design:
    nodes = inventory.assets
    carriers = CarrierReader(document, findings)
    ports = [carriers.ports(node.element) for node in nodes]

    def column(attributes: Mapping[str, Sequence[str]]) -> Floats:
        return _floats(_first_stated(node, attributes, findings) for node in nodes)

    output_per_input = _floats(_output_per_input(node, findings) for node in nodes)
    source_heat = source_heat_carriers(nodes, ports)
    natures = [
        classify(node, own_ports, ratio > 0, source_heat, findings)
        for node, own_ports, ratio in zip(nodes, ports, output_per_input, strict=True)
    ]
    count = _floats(positive(node.element, "aggregationCount", findings, 1.0) for node in nodes)
    per_doublet = np.array([_is_sized_per_doublet(node) for node in nodes], dtype=np.bool_)
    doublets = np.where(per_doublet, count, 1.0)
    length, volume, capacity = column(_LENGTH), column(_VOLUME), column(_CAPACITY)
    pairs = zip(nodes, ports, strict=True)
    water = volume * _floats(_joules_per_cubic_metre(*pair, carriers) for pair in pairs)
    assets = Assets(
        key=[node.key for node in nodes],
        name=[node.element.get("name") or node.key for node in nodes],
        subject=[node.subject for node in nodes],
        place=_ints(node.place for node in nodes),
        category=_ints(nature.category for nature in natures),
        technology=_ints(nature.technology for nature in natures),
        kind=_ints(nature.kind for nature in natures),
        count=count,
        sized_per_unit=per_doublet,
        power=column(_POWER) * doublets,
        length=length,
        volume=volume * doublets,
        capacity=capacity * doublets,
        full_charge=np.where(np.isnan(capacity), water, capacity) * doublets,
        route_length=route_lengths(nodes, ports, length, carriers),
        output_per_input=output_per_input,
        lifetime=column(_LIFETIME),
        discount_rate=_floats(read_discount_rate(document, node, findings) for node in nodes),
        input_kind=_ints(nature.input_kind for nature in natures),
        input_carrier=_ints(nature.input_carrier for nature in natures),
        has_heat_source=np.array([nature.has_heat_source for nature in natures], dtype=np.bool_),
        source_carrier=_ints(nature.source_carrier for nature in natures),
        output_carrier=_ints(nature.output_carrier for nature in natures),
        own_emission_factor=np.full(len(nodes), np.nan),
    )
    prices = read_prices(document, nodes, findings)
    system = System(assets, prices, carriers.table(), inventory.place_table())
    return Design(system, ports, carriers.price_profiles)


def _first_stated(
    node: AssetNode, attributes: Mapping[str, Sequence[str]], findings: Findings
) -> float:
    names: Sequence[str] = next((v for k, v in attributes.items() if k in node.lineage), ())
    values = (positive(node.element, name, findings) for name in names)
    return next((value for value in values if value > 0), math.nan)


def _output_per_input(node: AssetNode, findings: Findings) -> float:
    stated = _first_stated(node, _OUTPUT_PER_INPUT, findings)
    if "CoGeneration" not in node.lineage:
        return stated
    # Its efficiency is that of heat and electricity together, and its main output is the heat.
    heat, electrical = (
        positive(node.element, name, findings)
        for name in ("heatEfficiency", "electricalEfficiency")
    )
    return next((value for value in (heat, stated - electrical, stated) if value > 0), math.nan)


def _joules_per_cubic_metre(
    node: AssetNode, ports: Sequence[Port], carriers: CarrierReader
) -> float:
    if "HeatStorage" not in node.lineage:
        return math.nan
    warm = max(carriers.temperatures(ports, "supplyTemperature"), default=math.nan)
    cold = min(carriers.temperatures(ports, "returnTemperature"), default=math.nan)
    return _WATER_DENSITY * WATER_HEAT_CAPACITY * (warm - cold)


def _is_sized_per_doublet(node: AssetNode) -> bool:
    """Optimizer 0.1.20 and older write the total size, and are known by their kind of profile."""
    return bool(node.lineage & {"GeothermalSource", "ATES"}) and not any(
        profile.get("field") == "Heat_flow" and class_name_of(profile) == "InfluxDBProfile"
        for profile in node.element.iterfind("{*}port/{*}profile")
    )


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, dtype=np.float64)


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)
