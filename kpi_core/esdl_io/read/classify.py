"""What an asset is, and what it takes in and gives out, from its class and its ports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from kpi_core.esdl_io.read.carriers import Port
from kpi_core.esdl_io.read.inventory import AssetNode
from kpi_core.findings import Findings
from kpi_core.model.arrays import ABSENT
from kpi_core.model.carriers import Kind
from kpi_core.model.system import Technology
from kpi_core.model.technologies import Category

T = TypeVar("T")

_CATEGORIES = {
    "Producer": Category.PRODUCTION,
    "Consumer": Category.CONSUMPTION,
    "Storage": Category.STORAGE,
    "Transport": Category.TRANSPORT,
    "Conversion": Category.CONVERSION,
    "AbstractBuilding": Category.CONSUMPTION,
    "CompoundAsset": Category.CONVERSION,
}
_TECHNOLOGIES = {
    "HeatPump": Technology.HEAT_PUMP,
    "ElectricBoiler": Technology.ELECTRIC_BOILER,
    "GeothermalSource": Technology.GEOTHERMAL,
    "HeatExchange": Technology.HEAT_EXCHANGER,
    "Pump": Technology.PUMP,
    "Compressor": Technology.PUMP,
    "AbstractBuilding": Technology.ENCLOSURE,
    "CompoundAsset": Technology.ENCLOSURE,
}
_KINDS = {
    name: kind
    for kind, names in {
        Kind.HEAT: "HeatProducer HeatingDemand HeatStorage HeatPump HybridHeatPump GasHeater "
        "ElectricBoiler RoomHeater HeatExchange",
        Kind.COLD: "CoolingDemand Airco",
        Kind.ELECTRICITY: "ElectricityProducer ElectricityDemand EVChargingStation Battery",
        Kind.GAS: "GasProducer GasDemand GasStorage Electrolyzer",
    }.items()
    for name in names.split()
}
_FUELS = {
    "HeatPump": Kind.ELECTRICITY,
    "ElectricBoiler": Kind.ELECTRICITY,
    "Airco": Kind.ELECTRICITY,
    "PowerToX": Kind.ELECTRICITY,
    "GasHeater": Kind.GAS,
}


@dataclass(frozen=True)
class Nature:
    category: Category
    technology: Technology
    kind: Kind
    output_carrier: int
    input_kind: int = ABSENT
    input_carrier: int = ABSENT
    has_heat_source: bool = False
    source_carrier: int = ABSENT


def source_heat_carriers(nodes: Sequence[AssetNode], ports: Sequence[Sequence[Port]]) -> set[int]:
    """In a network drawn without return lines, the heat carriers that producers put out.

    With return lines, a single heat inlet is a return flow and no source.
    """

    def put_out_by(class_name: str) -> set[int]:
        return {
            port.carrier
            for node, own in zip(nodes, ports, strict=True)
            for port in own
            if class_name in node.lineage and not port.is_inlet and port.kind is Kind.HEAT
        }

    return set() if put_out_by("Consumer") else put_out_by("Producer")


def classify(
    node: AssetNode, ports: Sequence[Port], has_cop: bool, source_heat: set[int], findings: Findings
) -> Nature:
    category = _by_class(node, _CATEGORIES, Category.TRANSPORT)
    technology = _by_class(node, _TECHNOLOGIES, Technology.GENERIC)
    inlets = [port for port in ports if port.is_inlet]
    outlets = [port for port in ports if not port.is_inlet]
    main_ports = inlets + outlets if category is Category.CONSUMPTION else outlets + inlets
    if category is Category.CONVERSION:
        main_ports = outlets
    elif category is Category.PRODUCTION and outlets:
        # What else comes in is its fuel, and says nothing of what it delivers.
        main_ports = outlets + [port for port in inlets if port.kind is Kind.HEAT]
    kind = _by_class(node, _KINDS, _kind_at(main_ports))
    output = _carrier_at(outlets, kind)

    if category is Category.CONSUMPTION:
        carrier = _carrier_at(inlets, kind)
        taken = next((p.kind for p in inlets if p.carrier == carrier), None)
        input_kind = taken if taken in (Kind.ELECTRICITY, Kind.GAS) else kind
        return Nature(category, technology, kind, output, input_kind, carrier)
    if category is Category.STORAGE or (
        category is Category.TRANSPORT and technology is not Technology.PUMP
    ):
        return Nature(category, technology, kind, output)

    usual = Kind.ELECTRICITY if technology is Technology.GEOTHERMAL and has_cop else None
    fuel_kind, fuel_carrier = _fuel(node, inlets, outlets, _by_class(node, _FUELS, usual), findings)
    fed = [port for port in inlets if port.carrier in source_heat]
    if fed and category is Category.CONVERSION and fuel_kind == ABSENT:
        fuel_kind, fuel_carrier = Kind.HEAT, fed[0].carrier
    sources = (_heat_sources(inlets, outlets) or fed) if technology is Technology.HEAT_PUMP else []
    source = sources[0].carrier if sources else ABSENT
    return Nature(
        category, technology, kind, output, fuel_kind, fuel_carrier, bool(sources), source
    )


def _by_class(node: AssetNode, table: Mapping[str, T], default: T) -> T:
    return next((value for name, value in table.items() if name in node.lineage), default)


def _kind_at(ports: Sequence[Port]) -> Kind:
    """Heat if a port carries it, or if no port says anything: OMOTES designs heat networks."""
    kinds = [port.kind for port in ports if port.kind is not None]
    return Kind.HEAT if Kind.HEAT in kinds or not kinds else kinds[0]


def _carrier_at(ports: Sequence[Port], preferred: Kind | None) -> int:
    stated = [port for port in ports if port.carrier != ABSENT]
    return next((p.carrier for p in sorted(stated, key=lambda p: p.kind != preferred)), ABSENT)


def _fuel(
    node: AssetNode,
    inlets: Sequence[Port],
    outlets: Sequence[Port],
    usual: Kind | None,
    findings: Findings,
) -> tuple[int, int]:
    """The kind and the carrier of what drives an asset."""
    # What comes in and goes out again is a return flow, unless converting it is the asset's job.
    circulating = {port.carrier for port in outlets}
    converts_own_kind = "Conversion" in node.lineage and usual is None
    # A gas heater's electricity is for its fan.
    no_fuels = (None, Kind.HEAT, Kind.ELECTRICITY) if usual is Kind.GAS else (None, Kind.HEAT)
    fuels = {
        port.carrier: port
        for port in inlets
        if port.kind not in no_fuels and (converts_own_kind or port.carrier not in circulating)
    }
    if not fuels:
        return ABSENT if usual is None else usual, ABSENT
    fuel = min(fuels.values(), key=lambda port: port.kind != usual)
    kind = Kind.OTHER if fuel.kind is None else fuel.kind
    if usual is not None and kind is Kind.OTHER and not fuel.solid_or_liquid:
        kind = usual
    if len(fuels) > 1:
        findings.warn(
            "several_fuels",
            f"it takes in {len(fuels)} carriers, and all of its input is booked as "
            f"{kind.name.lower()}. Model each fuel as an asset of its own.",
            node.subject,
        )
    return kind, fuel.carrier


def _heat_sources(inlets: Sequence[Port], outlets: Sequence[Port]) -> list[Port]:
    """The heat inlets of a heat pump between two networks, the primary side first."""
    heat_in = [port for port in inlets if port.kind in (None, Kind.HEAT)]
    heat_out = [port for port in outlets if port.kind in (None, Kind.HEAT)]
    if len(heat_in) < 2 or len(heat_out) < 2:
        return []
    return sorted(heat_in, key=lambda port: "prim" not in port.element.get("name", "").lower())
