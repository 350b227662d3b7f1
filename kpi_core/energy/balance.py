"""The yearly energy of each asset, and the balance of the system and its areas and buildings."""

import numpy as np

from kpi_core.energy.boundary import Boundary
from kpi_core.model.arrays import Figures, Floats, Mask, or_zero, ratio
from kpi_core.model.asset.technologies import Category, Process
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import GIVEN, TAKEN, FlowType, YearlyFlows
from kpi_core.model.system import System, sums_by_area
from kpi_core.units import HOUR, YEAR

OUTPUTS = (FlowType.PRODUCTION, FlowType.IMPORT)

_SUMS = {
    "consumption": FlowType.CONSUMPTION,
    "demand": FlowType.DEMAND,
    "fuel": FlowType.FUEL,
    "source_heat": FlowType.SOURCE_HEAT,
    "storage_charge": FlowType.CHARGE,
    "storage_discharge": FlowType.DISCHARGE,
    "recovered": FlowType.RECOVERED,
    "rejected": FlowType.REJECTED,
    "export": FlowType.EXPORT,
}
_SOLVER_NOISE = 1e-4
"""As a share of demand. The simulator misses a demand that it meets by a few parts in a million."""


def by_producers(system: System) -> Mask:
    """The flows that producers and Imports give, unlike those that are converted from another."""
    flows = system.flows
    given: Mask = flows.of(*OUTPUTS) & (system.assets.category == Category.PRODUCTION)[flows.asset]
    return given


def flow_terms(system: System, energy: Floats) -> Figures:
    """For each figure of energy, the flows that it is the sum of. The others are unknown."""
    flows = system.flows
    terms = {key: np.where(flows.of(flow_type), energy, np.nan) for key, flow_type in _SUMS.items()}
    states_demand = flows.any_by_asset(flows.of(FlowType.DEMAND) & ~np.isnan(energy))[flows.asset]
    supply = added(system, energy)
    converts = (system.assets.category == Category.CONVERSION)[flows.asset]
    return terms | {
        "demand": np.where(states_demand, terms["demand"], terms["consumption"]),
        "supply": supply,
        "production": np.where(converts, np.nan, supply),
        "conversion": np.where(converts, supply, np.nan),
        "output": np.where(flows.of(*OUTPUTS, FlowType.EXCHANGED), energy, np.nan),
    }


def asset_terms(system: System, energy: Floats) -> Figures:
    """The same for single assets: of their own kind, and with all their output as production."""
    flows, terms = system.flows, flow_terms(system, energy)
    is_own_kind = flows.kind == system.assets.kind[flows.asset]
    of_own_kind = {key: np.where(is_own_kind, column, np.nan) for key, column in terms.items()}
    of_any_kind = {key: terms[key] for key in ("fuel", "source_heat")}
    return of_own_kind | of_any_kind | {"production": of_own_kind["output"]}


def asset_energy(system: System, energy: Floats, yearly: YearlyFlows) -> Figures:
    """Each asset's energy in J a year, and how it is used."""
    assets, flows = system.assets, system.flows
    sums = {key: flows.by_asset(column) for key, column in asset_terms(system, energy).items()}
    peak = np.full(len(assets), np.nan)
    np.fmax.at(peak, flows.asset[system.has_peak], yearly.peak[system.has_peak])
    main = flows.by_asset(energy, system.has_peak & ~flows.of(FlowType.CHARGE))
    hours = ratio(main, assets.power) / HOUR
    supplied = np.bincount(flows.kind, or_zero(added(system, energy)), minlength=len(Kind))
    shortfall = sums["demand"] - sums["consumption"]
    is_heat_pump = assets.where(lambda technology: technology.process is Process.LIFTING)
    delivered = flows.by_asset(energy, flows.of(FlowType.PRODUCTION))
    return sums | {
        "peak": peak,
        "full_load_hours": hours,
        "capacity_factor": hours * HOUR / YEAR,
        "supply_share": ratio(sums["supply"], supplied[assets.kind]),
        "unmet_demand": shortfall * (shortfall > _SOLVER_NOISE * np.abs(sums["demand"])),
        "storage_cycles": ratio(sums["storage_discharge"], assets.full_charge),
        "round_trip_efficiency": ratio(sums["storage_discharge"], sums["storage_charge"]),
        "seasonal_cop": np.where(is_heat_pump, ratio(delivered, sums["fuel"]), np.nan),
    }


def passed_on(system: System, energy: Floats) -> Mask:
    """What a conversion asset takes in of a kind that it also delivers, as a heat pump's source."""
    flows = system.flows
    delivers = np.zeros((len(system.assets), len(Kind)), dtype=np.bool_)
    outputs = flows.of(*OUTPUTS) & ~np.isnan(energy)
    delivers[flows.asset[outputs], flows.kind[outputs]] = True
    delivers &= (system.assets.category == Category.CONVERSION)[:, np.newaxis]
    return flows.of(FlowType.FUEL, FlowType.SOURCE_HEAT) & delivers[flows.asset, flows.kind]


def added(system: System, energy: Floats) -> Floats:
    """For each flow, what it adds to the supply of its kind: outputs, less what is passed on."""
    outputs = system.flows.of(*OUTPUTS)
    return np.select([outputs, passed_on(system, energy)], [energy, -energy], np.nan)


def supply_of(system: System, energy: Floats, kind: Kind) -> Floats:
    """What each asset adds of this kind, also as a by-product."""
    return system.flows.by_asset(added(system, energy), system.flows.kind == kind)


def consumption_of(system: System, energy: Floats, kind: Kind) -> Floats:
    """What each asset consumes of this kind, or 0."""
    flows = system.flows
    return or_zero(flows.by_asset(energy, flows.of(FlowType.CONSUMPTION) & (flows.kind == kind)))


_DUST = 1e-9
"""What rounding leaves of a balance, as a share of its supply."""


def energy_balance(system: System, energy: Floats, of_assets: Figures) -> Figures:
    """`energy` is by flow."""
    assets, flows = system.assets, system.flows

    def of_flows(column: Floats) -> Floats:
        return sums_by_area(system.areas, assets.area[flows.asset], column, flows.kind, len(Kind))

    def by_own_kind(column: Floats) -> Floats:
        return sums_by_area(system.areas, assets.area, column, assets.kind, len(Kind))

    sums = {key: of_flows(column) for key, column in flow_terms(system, energy).items()}
    # An electric store turns what it takes in into its own kind.
    stored = by_own_kind(of_assets["fuel"] * (assets.category == Category.STORAGE))
    given = sums["supply"] + sums["recovered"]
    used = of_flows(
        energy * (flows.of(*TAKEN) & ~flows.of(FlowType.LOSS) & ~passed_on(system, energy))
    )
    loss = given + sums["storage_discharge"] - used
    loss[np.abs(loss) < _DUST * np.abs(given)] = 0.0
    # Only the whole system has a closed balance: heat crosses the borders of an area unmeasured.
    closed = np.zeros_like(loss, dtype=np.bool_)
    closed[0, THERMAL] = True
    closed &= (given + stored > 0) & (sums["consumption"] + sums["export"] + sums["fuel"] > 0)
    # The cold that a heat network gives has no supply of its own.
    is_cooled = flows.of(FlowType.RECOVERED) & (assets.kind[flows.asset] == Kind.COLD)
    closed[0, Kind.COLD] &= not (is_cooled & (flows.kind != Kind.COLD)).any()
    # Where the balance does not give the loss, only a Losses asset can.
    stated_loss, lost = np.full_like(loss, np.nan), of_flows(energy * flows.of(FlowType.LOSS))[0]
    stated_loss[0] = np.where(lost > 0, lost, np.nan)
    unmet = of_assets["unmet_demand"]
    has_demand = by_own_kind(np.isfinite(unmet).astype(np.float64)) > 0
    return sums | {
        "demand": by_own_kind(of_assets["demand"]),
        "network_loss": np.where(closed, loss, stated_loss),
        "unmet_demand": np.where(has_demand, by_own_kind(unmet), np.nan),
        "efficiency": ratio(sums["consumption"], given + stored),
    }


def is_complete(system: System, boundary: Boundary, kind: Kind) -> bool:
    """Whether every term of this kind's balance is known, other than from that balance."""
    flows = system.flows
    is_term = flows.of(*GIVEN, *TAKEN) & ~flows.of(FlowType.LOSS) & (flows.kind == kind)
    is_lacking = (np.isnan(boundary.energy) & ~flows.optional) | boundary.from_balance
    return not (is_term & is_lacking).any()


def main_product_of(system: System, balance: Figures) -> Kind:
    """Heat if it has customers, else the kind that is most consumed, supplied or drawn."""
    assets, flows = system.assets, system.flows
    consumed, supplied = balance["consumption"][0], balance["supply"][0]
    has_customers = (flows.of(FlowType.CONSUMPTION) & (flows.kind == Kind.HEAT)).any()
    if consumed[Kind.HEAT] or (supplied[Kind.HEAT] and (has_customers or not consumed.any())):
        return Kind.HEAT
    if consumed.any() or supplied.any():
        return Kind(int(np.argmax(consumed if consumed.any() else supplied)))
    drawn = np.bincount(assets.kind[assets.category != Category.TRANSPORT], minlength=len(Kind))
    return Kind.HEAT if drawn[Kind.HEAT] else Kind(int(np.argmax(drawn)))
