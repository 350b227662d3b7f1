"""The heat's label: its origin, its CO2 and primary energy, and the EU's test of efficiency."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from kpi_core.accounts.emissions import emission_factors, grid_factor, is_own_fuel, share_beyond
from kpi_core.accounts.origin import (
    burns_gas,
    emits_nothing,
    heat_by_origin,
)
from kpi_core.energy.balance import by_producers
from kpi_core.findings import Findings, listing
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import (
    Figures,
    Floats,
    distinct,
    is_among,
    or_zero,
    ratio,
)
from kpi_core.model.asset.technologies import Origin
from kpi_core.model.carriers import THERMAL, Fuel, Kind
from kpi_core.model.energy.flows import GIVEN, FlowType
from kpi_core.model.stated import Stated, StatedIn
from kpi_core.units import GIGAJOULE, MWH

# Directive (EU) 2023/1791, article 26(1), on the shares of renewable, waste and CHP heat.
_EFFICIENT: dict[int, Callable[[float, float, float], bool]] = {
    2026: lambda r, w, c: c >= 0.75 or (r + w > 0 and r + w + c >= 0.5),
    2028: lambda r, w, c: r + w >= 0.5 or c >= 0.8 or (r >= 0.05 and r + w + c >= 0.5),
    2035: lambda r, w, c: r + w >= 0.5 or (r + w + c >= 0.8 and r + w >= 0.35),
    2040: lambda r, w, c: r + w >= 0.75 or (r + w + c >= 0.95 and r + w >= 0.35),
    2045: lambda r, w, c: r + w >= 0.75,
    2050: lambda r, w, c: r + w >= 1,
}
# Solvers leave traces where a source is off, and a sum of shares is seldom exact.
_TRACE = 1e-6
_NEGLIGIBLE = 1e-3
_PUMPING = ("pump_efficiency", "pumping_share")


SHARES = {origin: f"{origin.name.lower()}_share" for origin in Origin}


class Label(NamedTuple):
    figures: Figures
    efficient: Mapping[int, bool | None]
    """From each year on."""
    terms: Figures
    """What each asset adds to the shares and to the primary energy factor."""
    used: set[str]
    """The parameters that have a bearing on it."""


def heat_label(kpis: Kpis, findings: Findings) -> Label:
    system, parameters = kpis.system, kpis.parameters
    of_assets, by_heat_pumps = heat_by_origin(system, kpis.boundary.energy, parameters, findings)
    heat = of_assets.sum(axis=1)
    shares = ratio(heat, heat.sum())
    efficient = efficient_in(shares)
    heat[[Origin.RENEWABLE, Origin.OTHER]] += by_heat_pumps, -by_heat_pumps
    otherwise = ratio(heat, heat.sum())
    if decided := [
        str(year) for year, is_so in efficient_in(otherwise).items() if is_so != efficient[year]
    ]:
        findings.info(
            "heat_pump_share_decides",
            f"Only what a heat pump takes from its surroundings counts as renewable. With all its "
            f"heat, that share is {100 * otherwise[Origin.RENEWABLE]:.0f} % in place of "
            f"{100 * shares[Origin.RENEWABLE]:.0f} %, which changes whether the network is "
            f"efficient in {', '.join(decided)}.",
        )

    figures, used, primary = _per_unit_delivered(kpis, heat.sum(), findings)
    figures |= {SHARES[origin]: shares[[origin]] for origin in Origin}
    terms = {SHARES[origin]: ratio(of_assets[origin], heat.sum()) for origin in Origin}
    return Label(figures, efficient, terms | {"primary_energy_factor": primary}, used)


def _per_unit_delivered(
    kpis: Kpis, supplied: float, findings: Findings
) -> tuple[Figures, set[str], Floats]:
    """With pumping. Also the parameters that count, and each asset's primary energy factor."""
    pumping, estimated_by = _pumping(kpis, supplied)
    delivered = kpis.balance["consumption"][:1, Kind.HEAT] * (kpis.main_product is Kind.HEAT)
    emitted = (
        kpis.totals["per_mwh"][:1] * delivered / MWH * (1 if kpis.emissions_are_whole else np.nan)
    )
    of_flows, factor = _primary_energy(kpis, supplied)
    primary, for_co2, for_primary = of_flows.sum(keepdims=True), set(), factor.parameters_among()
    # Pump assets are in the system's figures already. Pumps also move the heat that is exported.
    added = pumping * ratio(delivered, delivered + kpis.balance["export"][0, Kind.HEAT])
    if estimated_by and added != 0:
        grid = _electricity_factor(kpis, findings)
        of_grid = Stated.parameter(kpis.parameters, "electricity_primary_factor")
        emitted, primary = emitted + added * grid.value, primary + added * of_grid.value
        for_co2, for_primary = grid.parameters_among(), for_primary | of_grid.parameters_among()
    figures = {
        "pumping": np.array([pumping]),
        "co2_per_gj": ratio(emitted, delivered / GIGAJOULE),
        "primary_energy_factor": ratio(primary, delivered),
    }
    needed = zip(figures.values(), (estimated_by, for_co2, for_primary), strict=True)
    used = {name for value, names in needed if not np.isnan(value) for name in names}
    return figures, used, ratio(kpis.system.flows.by_asset(of_flows), delivered)


def efficient_in(shares: Floats) -> dict[int, bool | None]:
    """From the share of each origin. None where the unknown share decides.

    >>> efficient_in(np.array([0.4, 0.0, 0.0, 0.4, 0.2]))
    {2026: None, 2028: None, 2035: None, 2040: False, 2045: False, 2050: False}
    """
    if np.isnan(shares).any():
        return dict.fromkeys(_EFFICIENT)
    shares = np.where(shares < _TRACE, 0.0, shares + _TRACE)
    r, w, c, unknown = shares[[Origin.RENEWABLE, Origin.WASTE, Origin.CHP, Origin.UNKNOWN]].tolist()
    return {
        year: True
        if test(r, w, c)
        else None
        if test(r + unknown, w, c) or test(r, w, c + unknown)
        else False
        for year, test in _EFFICIENT.items()
    }


def _pumping(kpis: Kpis, supplied: float) -> tuple[float, set[str]]:
    """J of electricity a year, and the parameter that it is estimated by, if it is not measured."""
    assets, parameters = kpis.system.assets, kpis.parameters
    is_pump = assets.where(lambda technology: technology.flow_type is FlowType.FUEL)
    if not np.isnan(measured := kpis.assets["fuel"][is_pump & (assets.kind == Kind.HEAT)]).all():
        return float(np.nansum(measured)), set()
    efficiency, share = (Stated.parameter(parameters, name).value.item() for name in _PUMPING)
    if not np.isnan(by_optimizer := kpis.yearly.pump_power / efficiency):
        return by_optimizer, {"pump_efficiency"}
    return (supplied or np.nan) * share, {"pumping_share"}


def _electricity_factor(kpis: Kpis, findings: Findings) -> Stated:
    system, grid = kpis.system, grid_factor(kpis.system, kpis.parameters, kpis.shipped)
    factor = grid.value.item()
    emits = (system.bought_as == Kind.ELECTRICITY) & (kpis.flow_emissions > 0)
    of_flows = emission_factors(system, kpis.parameters, kpis.shipped).value[emits]
    if others := distinct(of_flows[np.abs(of_flows - factor) > _TRACE * factor] * MWH).tolist():
        findings.info(
            "grid_factors_differ",
            f"The label's pumping emits {factor * MWH:.4g} kg/MWh, and the design's electricity "
            f"{listing([f'{other:.4g}' for other in others], most=3)}. To use one factor for both, "
            "set electricity_emission_factor to that of the carrier.",
        )
    return grid


def _primary_energy(kpis: Kpis, supplied: float) -> tuple[Floats, Stated]:
    """For each flow, J of fossil energy a year for the heat, and the factor of those that have any.

    It is unknown if more than a trace of it has no factor.
    """
    system, flows, parameters = kpis.system, kpis.system.flows, kpis.parameters
    energy = or_zero(kpis.boundary.energy)

    is_electric = system.bought_as == Kind.ELECTRICITY
    is_thermal = is_among(system.bought_as, THERMAL)
    is_used = flows.of(FlowType.FUEL, FlowType.CONSUMPTION, FlowType.SOURCE_HEAT, FlowType.LOSS)
    is_used |= flows.of(FlowType.CHARGE) & is_electric
    # An Import without a series only repeats what its users buy.
    is_produced = by_producers(system) & ~(is_electric & kpis.boundary.from_balance)
    is_free = emits_nothing(system, parameters) | (kpis.assets["fuel"] > 0)
    is_supply = flows.of(*GIVEN) & ~np.isnan(kpis.boundary.energy) & ~kpis.boundary.from_balance
    own_fuel = is_own_fuel(system, kpis.boundary.energy, parameters)
    # Electricity counts where it enters the system, and a fuel from outside where it is burnt.
    entering = np.select(
        [is_used & is_electric, is_used & ~is_thermal, is_produced & (is_electric | is_thermal)],
        [
            or_zero(kpis.boundary.bought),
            energy * share_beyond(system, energy, kpis.boundary.bought, is_supply, own_fuel),
            (energy - kpis.boundary.transit) * ~is_free[flows.asset],
        ],
    )
    entering *= kpis.flow_shares
    is_gas = (system.bought_as == Kind.GAS) & (system.fuel == Fuel.FOSSIL)
    is_gas |= is_produced & burns_gas(system, parameters)[flows.asset]
    factor = (
        Stated.of(0.0, StatedIn.ORIGIN)
        .where(system.fuel == Fuel.RENEWABLE)
        .or_else(
            Stated.parameter(parameters, "gas_primary_factor").where(is_gas),
            Stated.parameter(parameters, "electricity_primary_factor").where(is_electric),
        )
    )
    if (
        not kpis.emissions_are_whole
        or entering[np.isnan(factor.value)].sum() > _NEGLIGIBLE * supplied
    ):
        return np.full(len(flows), np.nan), factor
    return or_zero(entering * factor.value), factor.where(entering > 0)
