"""From the document to the tables of its design, and the profiles on its ports."""

import math
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from lxml import etree

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import children, class_name_of, tag_of
from kpi_core.esdl_io.read.carriers import CarrierReader
from kpi_core.esdl_io.read.equipment import power_of, read_equipment, report_unsupported
from kpi_core.esdl_io.read.inventory import AssetNode, Inventory
from kpi_core.esdl_io.read.network.connections import read_network
from kpi_core.esdl_io.read.network.pipes import route_lengths
from kpi_core.esdl_io.read.prices import read_discount_rate, read_prices
from kpi_core.esdl_io.read.profiles import field_of, read_profile
from kpi_core.findings import Findings
from kpi_core.model.arrays import Floats
from kpi_core.model.asset.technologies import Origin
from kpi_core.model.network import Port
from kpi_core.model.prices import RECURRING_TYPES, CostType
from kpi_core.model.profiles import OPTIMIZER_FLOW, Profile, StatedProfiles
from kpi_core.model.system import Assets, Dates, System
from kpi_core.units import WATER_HEAT_CAPACITY

_WATER_DENSITY = 1000.0
_HAS_PART_NAMED = etree.XPath("*/*/@field = $name or */*/@columnName = $name or */*/@name = $name")
_PRODUCTION_TYPES = {"RENEWABLE": Origin.RENEWABLE, "FOSSIL": Origin.OTHER}


class Design(NamedTuple):
    system: System
    profiles: StatedProfiles


def read_design(
    document: Document, inventory: Inventory, dates: Dates | None, findings: Findings
) -> Design:
    """Without `dates`, the costs that fall due only once are not read either."""
    nodes = inventory.assets
    carriers = CarrierReader(document, findings)
    ports, connections = read_network(document, [*nodes, *inventory.joints], carriers)
    del ports[len(nodes) :]
    pairs = list(zip(nodes, ports, strict=True))
    equipment = [read_equipment(document, *pair, carriers, findings) for pair in pairs]

    def column(attribute: str, class_name: str = "Asset", default: float = math.nan) -> Floats:
        values = np.full(len(nodes), default)
        for at, node in enumerate(nodes):
            if attribute in node.stated and class_name in node.lineage:
                values[at] = node.positive(attribute, findings)
        return values

    count = column("aggregationCount", default=1.0)
    per_doublet = np.array([_is_sized_per_doublet(node) for node in nodes], dtype=np.bool_)
    doublets = np.where(per_doublet, count, 1.0)
    power = _floats(
        power_of(of_node, node, findings) for of_node, node in zip(equipment, nodes, strict=True)
    )
    length, volume, capacity = column("length"), column("volume"), column("capacity", "Storage")
    water = volume * _floats(_joules_per_cubic_metre(*pair, carriers) for pair in pairs)
    assets = Assets(
        key=[node.key for node in nodes],
        name=[node.element.get("name") or node.key for node in nodes],
        subject=[node.subject for node in nodes],
        equipment=equipment,
        area=np.array([node.area for node in nodes], dtype=np.int64),
        origin=np.array([_origin(node) for node in nodes], dtype=np.int64),
        count=count,
        sized_per_unit=per_doublet,
        power=power * doublets,
        length=length,
        surface=column("surfaceArea"),
        volume=volume * doublets,
        capacity=capacity * doublets,
        full_charge=np.where(np.isnan(capacity), water, capacity) * doublets,
        route_length=route_lengths(nodes, ports, length, carriers),
        lifetime=column("technicalLifetime"),
        discount_rate=_floats(read_discount_rate(document, node, findings) for node in nodes),
    )
    report_unsupported(nodes, carriers, findings)
    prices = read_prices(document, nodes, findings, list(CostType) if dates else RECURRING_TYPES)
    areas, dates = inventory.area_table(), dates or Dates.none(len(nodes))
    system = System(
        assets, prices, carriers.table(), areas, connections, dates, inventory.left_out()
    )
    profiles = StatedProfiles(
        system_id=document.root.get("id", ""),
        port_ids=[[port.get("id", "") for port in node.ports] for node in nodes],
        of_asset=lambda asset: _profiles(document, nodes[asset], ports[asset]),
        named=lambda asset, names: _profiles(document, nodes[asset], ports[asset], names),
        may_have=lambda asset, name: bool(_HAS_PART_NAMED(nodes[asset].element, name=name)),
        prices=carriers.price_profiles,
        ids_and_names=partial(ids_and_names, document),
    )
    return Design(system, profiles)


def ids_and_names(document: Document) -> Iterator[tuple[str, str]]:
    """Of all that a caller's series may be for, also what is not counted."""
    for element in document.top_area().iter("{*}asset", "{*}port"):
        yield element.get("id", ""), element.get("name", "") if tag_of(element) == "asset" else ""


def _profiles(
    document: Document, node: AssetNode, ports: Sequence[Port], fields: Container[str] | None = None
) -> list[Profile]:
    return [
        read_profile(document, element, ports[at].is_inlet, at)
        for at, port in enumerate(node.ports)
        for element in children(port, "profile")
        if fields is None or not (field := field_of(element)) or field in fields
    ]


def _joules_per_cubic_metre(
    node: AssetNode, ports: Sequence[Port], carriers: CarrierReader
) -> float:
    if "HeatStorage" not in node.lineage:
        return math.nan
    warm = max(carriers.temperatures(ports, "supplyTemperature"), default=math.nan)
    cold = min(carriers.temperatures(ports, "returnTemperature"), default=math.nan)
    return _WATER_DENSITY * WATER_HEAT_CAPACITY * abs(warm - cold)


def _origin(node: AssetNode) -> Origin:
    if node.technology.origin is not Origin.UNKNOWN:
        return node.technology.origin
    return _PRODUCTION_TYPES.get(node.element.get("prodType", ""), Origin.UNKNOWN)


def _is_sized_per_doublet(node: AssetNode) -> bool:
    """Optimizer 0.1.20 and older write the total size, and are known by their kind of profile."""
    return node.technology.sized_per_doublet and not any(
        profile.get("field") == OPTIMIZER_FLOW and class_name_of(profile) == "InfluxDBProfile"
        for profile in node.element.iterfind("{*}port/{*}profile")
    )


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, dtype=np.float64)
