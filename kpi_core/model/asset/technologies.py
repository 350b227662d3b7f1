"""What is particular to each class of asset. A new technology is one row here."""

from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto
from functools import cache
from typing import Any

from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import FlowType


class Category(IntEnum):
    PRODUCTION = 0
    CONSUMPTION = 1
    STORAGE = 2
    TRANSPORT = 3
    CONVERSION = 4


CATEGORY_NAMES = tuple(category.name.title() for category in Category)


class Process(Enum):
    """How an asset's flows follow from each other. `ratios.py` has the equations."""

    PLAIN = auto()
    """Output = ratio x fuel."""
    LIFTING = auto()
    """The same, and the rest of the output is heat from a source."""
    HYBRID = auto()
    COGENERATION = auto()
    COOLING = auto()
    """It makes cold or, on a heat network, gets rid of heat."""


class PricedOn(Enum):
    """What a variable cost per unit of energy is charged on."""

    MAIN_FLOW = auto()
    """For a store, its charge plus its discharge."""
    FUEL = auto()
    OUTPUT_OVER_RATIO = auto()


class Origin(IntEnum):
    RENEWABLE = 0
    WASTE = 1
    CHP = 2
    OTHER = 3
    UNKNOWN = 4


@dataclass(frozen=True, eq=False)
class Technology:
    name: str
    """The ESDL class. It also covers the subclasses that have no row."""
    category: Category
    flow_type: FlowType | None
    """Of its main flow. None if its energy enters no KPI."""
    product: Kind | None = None
    """What it delivers, stores or consumes. None leaves that to its ports."""
    fuel: Kind | None = None
    """What drives it if no port says so."""
    size: tuple[str, ...] = ("power",)
    """The attributes that may state its power, in order."""
    sizes_add_up: bool = False
    sized_per_doublet: bool = False
    ratios: tuple[str, ...] = ()
    """The attributes that relate its flows, in the order that its process takes them."""
    process: Process = Process.PLAIN
    two_sided: bool = False
    """It can take heat from one network and deliver to another."""
    priced_on: PricedOn = PricedOn.MAIN_FLOW
    origin: Origin = Origin.UNKNOWN
    is_firm: bool = True
    """It gives its rated power whenever that is asked, whatever the weather."""
    parent: "Technology | None" = None

    def subclass(self, name: str, **differences: Any) -> "Technology":
        return replace(self, name=name, parent=self, **differences)

    @property
    def lifts_heat(self) -> bool:
        return self.process in (Process.LIFTING, Process.HYBRID)

    @property
    def encloses(self) -> bool:
        """A building or compound asset: its energy is that of the assets in it."""
        return self.flow_type is None and self.category is not Category.TRANSPORT

    @property
    def has_cop(self) -> bool:
        return self.ratios[:1] == ("COP",)


HEAT, COLD, ELECTRICITY, GAS = Kind.HEAT, Kind.COLD, Kind.ELECTRICITY, Kind.GAS

TECHNOLOGIES = (
    _producer := Technology("Producer", Category.PRODUCTION, FlowType.PRODUCTION),
    _producer.subclass("Import", flow_type=FlowType.IMPORT),
    _producer.subclass("GasProducer", product=GAS),
    _producer.subclass("PVTInstallation", origin=Origin.RENEWABLE, is_firm=False),
    _generator := _producer.subclass("ElectricityProducer", product=ELECTRICITY),
    _generator.subclass("WindTurbine", origin=Origin.RENEWABLE, is_firm=False),
    _generator.subclass("PVPanel", origin=Origin.RENEWABLE, is_firm=False),
    _generator.subclass("WaterToPower", origin=Origin.RENEWABLE),
    _heat_source := _producer.subclass("HeatProducer", product=HEAT),
    _heat_source.subclass("ResidualHeatSource", origin=Origin.WASTE),
    _heat_source.subclass("SolarCollector", origin=Origin.RENEWABLE, is_firm=False),
    _heat_source.subclass(
        "GeothermalSource",
        fuel=ELECTRICITY,
        sized_per_doublet=True,
        ratios=("COP",),
        priced_on=PricedOn.OUTPUT_OVER_RATIO,
        origin=Origin.RENEWABLE,
    ),
    _consumer := Technology("Consumer", Category.CONSUMPTION, FlowType.CONSUMPTION),
    _consumer.subclass("Export", flow_type=FlowType.EXPORT),
    _consumer.subclass("Losses", flow_type=FlowType.LOSS),
    _consumer.subclass("HeatingDemand", product=HEAT),
    _consumer.subclass("CoolingDemand", product=COLD),
    _consumer.subclass("ElectricityDemand", product=ELECTRICITY),
    _consumer.subclass("EVChargingStation", product=ELECTRICITY),
    _consumer.subclass("GasDemand", product=GAS),
    _store := Technology(
        "Storage",
        Category.STORAGE,
        FlowType.CHARGE,
        size=("maxDischargeRate", "maxChargeRate"),
    ),
    _store.subclass("Battery", product=ELECTRICITY),
    _store.subclass("CAES", product=ELECTRICITY),
    _store.subclass("PumpedHydroPower", product=ELECTRICITY),
    _store.subclass("GasStorage", product=GAS),
    _heat_store := _store.subclass("HeatStorage", product=HEAT),
    _heat_store.subclass("ATES", sized_per_doublet=True),
    _converter := Technology(
        "Conversion",
        Category.CONVERSION,
        FlowType.PRODUCTION,
        ratios=("efficiency",),
        two_sided=True,
    ),
    _converter.subclass("ProductionPlant", size=(), ratios=()),
    _converter.subclass("PowerPlant", product=ELECTRICITY, origin=Origin.CHP),
    _converter.subclass("XToPower", product=ELECTRICITY),
    _power_to_x := _converter.subclass("PowerToX", fuel=ELECTRICITY),
    _power_to_x.subclass("Electrolyzer", product=GAS, origin=Origin.WASTE),
    _converter.subclass("Airco", product=COLD, fuel=ELECTRICITY, process=Process.COOLING),
    _boiler := _converter.subclass("Boiler", product=HEAT, two_sided=False, origin=Origin.OTHER),
    *(_boiler.subclass(name) for name in ("Heater", "Furnace", "RoomHeater")),
    _boiler.subclass("BiomassHeater", origin=Origin.RENEWABLE),
    _boiler.subclass("GasHeater", fuel=GAS),
    _boiler.subclass("ElectricBoiler", fuel=ELECTRICITY, priced_on=PricedOn.FUEL),
    _heat_pump := _converter.subclass(
        "HeatPump",
        product=HEAT,
        fuel=ELECTRICITY,
        ratios=("COP",),
        process=Process.LIFTING,
        priced_on=PricedOn.FUEL,
        origin=Origin.OTHER,
    ),
    _heat_pump.subclass(
        "HybridHeatPump",
        size=("heatPumpThermalPower", "gasHeaterThermalPower"),
        sizes_add_up=True,
        ratios=("heatPumpCOP", "gasHeaterEfficiency", "heatPumpCoolingCOP"),
        process=Process.HYBRID,
        priced_on=PricedOn.MAIN_FLOW,
    ),
    _cogeneration := _boiler.subclass(
        "CoGeneration",
        ratios=("heatEfficiency", "electricalEfficiency", "efficiency", "HERatio"),
        process=Process.COGENERATION,
        origin=Origin.CHP,
    ),
    _cogeneration.subclass("CHP", fuel=GAS),
    _transport := Technology("Transport", Category.TRANSPORT, None, size=("capacity",)),
    _transport.subclass("Pipe"),
    _transport.subclass("HeatExchange", flow_type=FlowType.EXCHANGED, product=HEAT, two_sided=True),
    _pump := _transport.subclass(
        "Pump", flow_type=FlowType.FUEL, fuel=ELECTRICITY, priced_on=PricedOn.FUEL
    ),
    _pump.subclass("Compressor"),
    Technology("AbstractBuilding", Category.CONSUMPTION, None, size=()),
    Technology("CompoundAsset", Category.CONVERSION, None, size=()),
)
"""From general to particular."""

BY_NAME = {technology.name: technology for technology in TECHNOLOGIES}

WITH_A_COP = _heat_pump
"""What a conversion asset of no known class is, if it has a COP or runs on electricity."""


@cache
def technology_of(lineage: frozenset[str]) -> Technology:
    """The most particular row for a class with these superclasses."""
    return next((row for row in reversed(TECHNOLOGIES) if row.name in lineage), _transport)
