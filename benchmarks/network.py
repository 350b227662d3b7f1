"""A seeded heat network with a year of hourly results, in the simulator's fields."""

import random
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from kpi_core.model.arrays import Floats
from kpi_core.units import WATER_HEAT_CAPACITY

HOURS = pd.date_range("2019-01-01", periods=8760, freq="h")
SUPPLY = "5e1f0c2a-7b3d-4c69-9a41-08d2f6b7c913"
RETURN = f"{SUPPLY}_ret"

_WARM, _COLD = 353.15, 313.15
_ON_EVERY_PORT = ("mass_flow", "pressure", "temperature", "volume_flow")
_OF_A_SOURCE = ("heat_supply_set_point", "heat_supplied")
_ON_THE_OUTLET = {
    "HeatingDemand": ("heat_demand_set_point", "heat_demand"),
    "ResidualHeatSource": _OF_A_SOURCE,
    "HeatPump": (*_OF_A_SOURCE, "electricity_consumption"),
    "HeatStorage": ("fill_level",),
    "Pipe": ("pressure_loss", "pressure_loss_per_length", "heat_loss"),
}
_USED = {
    "HeatingDemand": ("heat_demand_set_point", "heat_demand"),
    "ResidualHeatSource": ("heat_supplied",),
    "HeatPump": ("heat_supplied", "electricity_consumption"),
    "HeatStorage": ("mass_flow", "temperature"),
    "Pipe": ("velocity",),
}
_ONLY_AT_THE_INLET = {"HeatStorage": "mass_flow", "Pipe": "velocity"}
_STATIONS_A_SOURCE, _STATIONS_A_STORE = 25, 100
_COP = 4.0
_SEASON = 0.55 + 0.35 * np.cos(np.arange(len(HOURS)) * 2 * np.pi / len(HOURS))


class Port(NamedTuple):
    id: str
    is_inlet: bool
    carrier: str
    fields: tuple[str, ...]


@dataclass(frozen=True)
class Asset:
    number: int
    id: str
    esdl_class: str
    attributes: Mapping[str, float]
    costs: Mapping[str, tuple[float, str]]
    ports: tuple[Port, Port]

    @property
    def name(self) -> str:
        return f"{self.esdl_class}_{self.number}"

    def used_fields(self, port: Port) -> list[str]:
        """Those that a KPI comes from."""
        needless = "" if port.is_inlet else _ONLY_AT_THE_INLET.get(self.esdl_class)
        return [name for name in port.fields if name in _USED[self.esdl_class] and name != needless]

    def values(self, port: Port, name: str) -> Floats:
        """The same at every call."""
        noise = np.random.default_rng(self.number).uniform(0.8, 1.1, len(HOURS))
        watts = self.attributes.get("power", 1e6) * _SEASON * noise
        if self.esdl_class == "HeatStorage":
            watts = watts - watts.mean()
        flow = watts / (WATER_HEAT_CAPACITY * (_WARM - _COLD))
        known: dict[str, Floats] = {
            "heat_demand": watts,
            "heat_demand_set_point": -1.000002 * watts,
            "heat_supplied": watts,
            "heat_supply_set_point": -watts,
            "electricity_consumption": watts / _COP,
            "mass_flow": flow,
            "temperature": (_WARM if port.carrier == SUPPLY else _COLD) + noise / 100,
        }
        return known.get(name, noise)


@dataclass
class Network:
    """Each consumer, source and store comes with a supply and a return pipe."""

    size: int
    assets: list[Asset] = field(init=False, default_factory=list)
    links: dict[str, list[str]] = field(init=False, default_factory=dict)
    """From the id of each outlet to those of the inlets that it is connected to."""

    def __post_init__(self) -> None:
        self._draw = random.Random(self.size)
        self.id = self.new_id()
        for station in range(self.size // 3):
            self._add_station(station)
            for carrier in (SUPPLY, RETURN):
                self._add_pipe(carrier)
        while len(self.assets) < self.size:
            self._add_pipe(SUPPLY)

    def connect(self, width: int) -> None:
        """The pipes of each line in a chain and, with a width, also each to the one a row on."""
        stations = self.size // 3
        self.links = {port.id: [] for asset in self.assets for port in asset.ports}
        for at in range(stations):
            for line in (1, 2):
                inlet, outlet = self.assets[3 * at + line].ports
                onward = [n for n in {at + 1, at + width} if at < n < stations]
                self.links[outlet.id] += [self.assets[3 * n + line].ports[0].id for n in onward]
                for port in self.assets[3 * at].ports:
                    if port.carrier == inlet.carrier and port.is_inlet:
                        self.links[outlet.id].append(port.id)
                    elif port.carrier == inlet.carrier:
                        self.links[port.id].append(inlet.id)

    def new_id(self) -> str:
        return str(uuid.UUID(int=self._draw.getrandbits(128), version=4))

    def frame(self) -> pd.DataFrame:
        """As the simulator returns it."""
        columns = [(a, port, name) for a in self.assets for port in a.ports for name in port.fields]
        table = np.empty((len(columns), len(HOURS)))
        for row, (asset, port, name) in zip(table, columns, strict=True):
            row[:] = asset.values(port, name)
        labels = pd.Index([(port.id, name) for _, port, name in columns], tupleize_cols=False)
        return pd.DataFrame(table.T, index=HOURS, columns=labels, copy=False)

    @property
    def consumption(self) -> float:
        """J in the year."""
        consumers = (asset for asset in self.assets if asset.esdl_class == "HeatingDemand")
        return (
            float(
                sum(
                    consumer.values(consumer.ports[1], "heat_demand").sum()
                    for consumer in consumers
                )
            )
            * 3600
        )

    def _add_station(self, station: int) -> None:
        uniform = self._draw.uniform
        if station % _STATIONS_A_SOURCE == 0:
            costs = {
                "investmentCosts": (uniform(3e5, 9e5), "EUR/MW"),
                "installationCosts": (uniform(1e5, 5e5), "EUR"),
                "fixedOperationalCosts": (uniform(1e4, 3e4), "EUR/MW"),
                "variableOperationalCosts": (uniform(10, 40), "EUR/MWh"),
            }
            size = {"power": min(_STATIONS_A_SOURCE, self.size // 3) * 5.5e5}
            if station // _STATIONS_A_SOURCE % 2:
                self._add("HeatPump", size | {"COP": _COP}, costs, RETURN, SUPPLY)
            else:
                self._add("ResidualHeatSource", size, costs, RETURN, SUPPLY)
        elif station % _STATIONS_A_STORE == 10:
            costs = {"installationCosts": (uniform(1e5, 5e5), "EUR")}
            self._add("HeatStorage", {"volume": 2000}, costs, SUPPLY, RETURN)
        else:
            costs = {"installationCosts": (uniform(1e4, 5e4), "EUR")}
            self._add("HeatingDemand", {"power": uniform(1e5, 9e5)}, costs, SUPPLY, RETURN)

    def _add_pipe(self, carrier: str) -> None:
        price = {"investmentCosts": (self._draw.uniform(600, 2000), "EUR/m")}
        size = {"length": self._draw.uniform(20, 400), "innerDiameter": 0.3127}
        self._add("Pipe", size, price if carrier == SUPPLY else {}, carrier, carrier)

    def _add(
        self,
        esdl_class: str,
        attributes: Mapping[str, float],
        costs: Mapping[str, tuple[float, str]],
        carrier_in: str,
        carrier_out: str,
    ) -> None:
        common = (*_ON_EVERY_PORT, *(["velocity"] if esdl_class == "Pipe" else []))
        ports = (
            Port(self.new_id(), True, carrier_in, common),
            Port(self.new_id(), False, carrier_out, (*common, *_ON_THE_OUTLET[esdl_class])),
        )
        number = len(self.assets)
        self.assets.append(Asset(number, self.new_id(), esdl_class, attributes, costs, ports))
