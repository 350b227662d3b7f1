"""The KPIs as arrays."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from kpi_core.findings import Finding
from kpi_core.model.arrays import Floats, Mask
from kpi_core.model.asset.technologies import Category
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import Writer
from kpi_core.model.payments import Driver, Schedule
from kpi_core.model.prices import CostType
from kpi_core.model.system import System
from kpi_core.parameters import Parameters

Json = dict[str, Any]

CATEGORY_NAMES = tuple(category.name.title() for category in Category)


@dataclass(frozen=True)
class AssetFinance:
    costs: Floats
    """A row a cost type: EUR, or EUR a year for operating costs."""
    capex: Floats
    opex: Floats
    annualized_capex: Floats
    eac: Floats
    npv: Floats
    tco: Floats
    residual_value: Floats
    lcoe: Floats
    """EUR/MWh, of a producer."""
    levelised_cost: Floats
    """The same, and also for the output of a heat pump, boiler or other conversion asset."""


@dataclass(frozen=True)
class CostDrivers:
    """What each asset's costs depend on, for asking what they would be otherwise."""

    lifetime: Floats
    discount_rate: Floats
    own_costs: Floats
    """Those of its own prices, by `Driver`, cost type and asset."""
    purchases: Floats
    """EUR a year that it pays for carriers, less what it earns on them."""
    fuel_worth: Floats
    """For each flow that drives an asset: EUR a year at its price, whoever pays or supplies it.

    For the electricity that an asset makes beside another kind, minus what that saves or earns.
    """
    over_time: Mask
    """The flows that have their carrier's price over time."""
    mean_price: Floats
    """EUR/J, for each carrier with such a price."""
    fuel_unpriced: Mask

    @property
    def on_energy(self) -> Floats:
        """EUR a year of operational cost that goes by energy or fuel, `purchases` included."""
        amounts: Floats = self.own_costs[Driver.ENERGY_PRICE].sum(axis=0) + self.purchases
        return amounts


@dataclass(frozen=True)
class AssetEnergy:
    """J a year; NaN where an asset has no such flow, or that flow is unknown."""

    consumption: Floats
    demand: Floats
    production: Floats
    """Of producers, and the gross output of conversion assets and heat exchangers."""
    conversion: Floats
    supply: Floats
    """What it adds to the network: a producer's production, or a conversion asset's conversion."""
    source_heat: Floats
    fuel: Floats
    storage_charge: Floats
    storage_discharge: Floats
    peak: Floats
    """W."""
    full_load_hours: Floats


@dataclass(frozen=True)
class AssetOperation:
    capacity_factor: Floats
    supply_share: Floats
    """Of all that is supplied of its kind."""
    unmet_demand: Floats
    """J a year."""
    storage_cycles: Floats
    seasonal_cop: Floats


@dataclass(frozen=True)
class Balance:
    """J a year, with a row a place and a column a kind of carrier."""

    consumption: Floats
    demand: Floats
    production: Floats
    conversion: Floats
    storage_charge: Floats
    storage_discharge: Floats
    network_loss: Floats
    unmet_demand: Floats
    fuel: Floats
    efficiency: Floats
    """A ratio."""
    recovered: Floats
    rejected: Floats
    export: Floats


@dataclass(frozen=True)
class FlowFigures:
    """For each flow: J, EUR and t, all a year."""

    energy: Floats
    measured: Mask
    cost: Floats
    emissions: Floats
    bought: Floats
    transit: Floats
    """The part of what comes from outside, or of an Export's, that only passes through."""
    from_balance: Mask
    peak: Floats
    """W, where a series over time shows it."""
    pump_power: float
    writer: Writer


@dataclass(frozen=True)
class Borne:
    """What the headline kind's customers bear of each asset."""

    npv: Floats
    eac: Floats
    flow_share: Floats
    """Of each flow's CO2."""
    emissions: Floats
    """t a year."""


@dataclass(frozen=True)
class Totals:
    """A row a place, with all that lies in it. Row 0 is the system."""

    capex: Floats
    """A column a category, as for `opex`."""
    opex: Floats
    npv: Floats
    eac: Floats
    tco: Floats
    residual_value: Floats
    lcoe: Floats
    break_even_tariff: Floats
    """EUR/MWh, of the system only."""
    balance: Balance
    headline: Kind
    emissions: Floats
    """t a year."""
    emissions_per_mwh: Floats
    """kg per MWh consumed."""
    linear_heat_density: Floats
    """MWh of heat consumed a year, per metre of supply pipe."""


@dataclass(frozen=True)
class Kpis:
    system: System
    parameters: Parameters
    """Without the shipped emission factors, if those do not apply."""
    shipped: frozenset[str]
    flows: FlowFigures
    finance: AssetFinance
    drivers: CostDrivers
    schedule: Schedule
    energy: AssetEnergy
    operation: AssetOperation
    emissions: Floats
    """t a year for each asset."""
    headline_supply: Floats
    """J a year that each asset adds of the headline kind, also as a by-product."""
    borne: Borne
    totals: Totals
    balance_is_complete: bool
    """Every term of the headline kind's balance is known."""
    emissions_are_whole: bool
    """Nearly all the heat has a known origin or emission factor."""

    @property
    def delivers_heat(self) -> bool:
        is_consumed = bool(self.totals.balance.consumption[0, Kind.HEAT] > 0)
        return is_consumed and not self.system.missing_sources(Kind.HEAT)


@dataclass(frozen=True)
class Label:
    shares: Floats
    """Of the heat supplied, for each origin."""
    pumping: float
    """J of electricity a year."""
    co2_per_gj: float
    primary_energy_factor: float
    efficient: Mapping[int, bool | None]
    """From each year on."""


@dataclass(frozen=True)
class Allocation:
    """What each consumer bears, with a position for every asset; and each place's consumers."""

    is_consumer: Mask
    npv: Floats
    eac: Floats
    lcoe: Floats
    emissions: Floats
    """t a year."""
    per_mwh: Floats
    """kg of CO2."""
    place_lcoe: Floats
    place_per_mwh: Floats


ALTERNATIVES = {"gas_boiler": "Gas boilers", "heat_pump": "Heat pumps"}
"""Their titles, by their keys in the JSON."""


@dataclass(frozen=True)
class Alternative:
    """For each place, with the same kind of heater in each of its buildings."""

    eac: Floats
    cost_per_mwh: Floats
    emissions: Floats
    """t a year."""
    extra_cost: Floats
    """EUR a year that the network costs more."""
    cost_per_tonne: Floats
    """Of CO2 that the network avoids."""


@dataclass(frozen=True)
class Answer:
    label: Label
    allocation: Allocation
    alternatives: Mapping[str, Alternative | None]
    estimated_pipe_loss: float
    """J a year."""


@dataclass(frozen=True)
class OptimizerCosts:
    """As it states them: in EUR, the total and that of each class of asset."""

    years: float
    is_annualised: bool
    capex: tuple[float, dict[str, float]]
    opex: tuple[float, dict[str, float]]
    """A year."""
    class_of_asset: Sequence[str]


def findings_json(findings: tuple[Finding, ...]) -> list[Json]:
    return [{**asdict(item), "severity": item.severity.value} for item in findings]


def cost_key(kind: CostType) -> str:
    return f"{kind.name.lower()}_cost"


def json_number(value: float) -> float | None:
    return None if math.isnan(value) else float(value) + 0.0  # adding zero clears a minus zero


def json_numbers(values: Floats) -> list[float | None]:
    numbers = (values + 0.0).astype(object)
    numbers[np.isnan(values)] = None
    listed: list[float | None] = numbers.tolist()
    return listed
