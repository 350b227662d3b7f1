"""The heat's label: its origin, its CO2 and primary energy, and the EU's test of efficiency."""

from collections.abc import Callable

import numpy as np

from kpi_core.findings import Findings, listing
from kpi_core.kpis.co2.emissions import emission_factors, is_own_fuel, share_beyond
from kpi_core.kpis.co2.origin import (
    burns_gas,
    emits_nothing,
    heat_by_origin,
)
from kpi_core.kpis.energy import by_producers
from kpi_core.model.arrays import Floats, distinct, first_known, is_among, look_up, or_zero, ratio
from kpi_core.model.asset.technologies import Origin
from kpi_core.model.carriers import THERMAL, Fuel, Kind
from kpi_core.model.energy.flows import GIVEN, Term
from kpi_core.model.results import Kpis, Label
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


def heat_label(kpis: Kpis, pump_power: float, findings: Findings) -> Label:
    """`pump_power` is the optimizer's, in J a year."""
    system, parameters = kpis.system, kpis.parameters
    heat, by_heat_pumps = heat_by_origin(system, kpis.flows.energy, parameters, findings)
    shares = ratio(heat, heat.sum())
    efficient = efficient_in(shares)
    shifted = by_heat_pumps * (
        np.eye(len(Origin))[Origin.RENEWABLE] - np.eye(len(Origin))[Origin.OTHER]
    )
    otherwise = ratio(heat + shifted, heat.sum())
    if decided := [str(y) for y, own in efficient_in(otherwise).items() if own != efficient[y]]:
        findings.info(
            "heat_pump_share_decides",
            f"Only what a heat pump takes from its surroundings counts as renewable. With all its "
            f"heat, that share is {100 * otherwise[Origin.RENEWABLE]:.0f} % in place of "
            f"{100 * shares[Origin.RENEWABLE]:.0f} %, which changes whether the network is "
            f"efficient in {', '.join(decided)}.",
        )

    pumping, is_counted = _pumping(kpis, pump_power, heat.sum())
    balance, is_heat = kpis.totals.balance, kpis.totals.headline is Kind.HEAT
    delivered = balance.consumption[0, Kind.HEAT] * is_heat
    # The pumps also move the heat that is exported.
    added = (
        0.0 if is_counted else pumping * ratio(delivered, delivered + balance.export[0, Kind.HEAT])
    )
    emitted = kpis.totals.emissions_per_mwh[0] * delivered / MWH
    if added != 0:
        emitted += added * _electricity_factor(kpis, findings)
    primary = _primary_energy(kpis, heat.sum()) + added * _or_unknown(
        parameters.electricity_primary_factor
    )
    return Label(
        shares=shares,
        pumping=pumping,
        co2_per_gj=float(ratio(emitted, delivered / GIGAJOULE))
        if kpis.emissions_are_whole
        else np.nan,
        primary_energy_factor=float(ratio(primary, delivered)),
        efficient=efficient,
    )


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


def _pumping(kpis: Kpis, pump_power: float, supplied: float) -> tuple[float, bool]:
    """J of electricity a year, and whether that is in the system's emissions already."""
    assets, parameters = kpis.system.assets, kpis.parameters
    is_pump = assets.where(lambda technology: technology.term is Term.FUEL) & (
        assets.kind == Kind.HEAT
    )
    if not np.isnan(measured := kpis.energy.fuel[is_pump]).all():
        return float(np.nansum(measured)), True
    by_optimizer = pump_power / _or_unknown(parameters.pump_efficiency)
    by_share = (supplied or np.nan) * _or_unknown(parameters.pumping_share)
    return float(first_known(by_optimizer, by_share)), False


def _electricity_factor(kpis: Kpis, findings: Findings) -> float:
    """kg/J, in the order that holds for any asset without a port for it."""
    system, carriers = kpis.system, kpis.system.carriers
    stated = look_up(carriers.emission_factor, np.array(carriers.only_one_of(Kind.ELECTRICITY)))
    given = _or_unknown(kpis.parameters.electricity_emission_factor) / MWH
    is_shipped = "electricity_emission_factor" in kpis.shipped
    factor = float(first_known(stated, given) if is_shipped else first_known(given, stated))
    emits = (system.bought_as == Kind.ELECTRICITY) & (kpis.flows.emissions > 0)
    of_flows = emission_factors(system, kpis.parameters, kpis.shipped)[0][emits]
    if others := distinct(of_flows[np.abs(of_flows - factor) > _TRACE * factor] * MWH).tolist():
        findings.info(
            "grid_factors_differ",
            f"The label's pumping emits {factor * MWH:.4g} kg/MWh, and the design's electricity "
            f"{listing([f'{own:.4g}' for own in others], most=3)}. To use one factor for both, "
            "set electricity_emission_factor to that of the carrier.",
        )
    return factor


def _primary_energy(kpis: Kpis, supplied: float) -> float:
    """J of fossil energy a year for the heat. Unknown if more than a trace of it has no factor."""
    system, flows, parameters = kpis.system, kpis.system.flows, kpis.parameters
    energy = or_zero(kpis.flows.energy)
    factors = np.full(len(Kind), np.nan)
    factors[Kind.ELECTRICITY] = _or_unknown(parameters.electricity_primary_factor)
    factors[Kind.GAS] = _or_unknown(parameters.gas_primary_factor)
    factor = factors[system.bought_as]
    factor[(system.fuel == Fuel.OTHER_GAS) & (system.bought_as == Kind.GAS)] = np.nan
    factor[system.fuel == Fuel.RENEWABLE] = 0.0

    is_electric = system.bought_as == Kind.ELECTRICITY
    is_thermal = is_among(system.bought_as, THERMAL)
    is_used = flows.of(Term.FUEL, Term.CONSUMPTION, Term.SOURCE_HEAT, Term.LOSS)
    is_used |= flows.of(Term.CHARGE) & is_electric
    # An Import without a series only repeats what its users buy.
    is_produced = by_producers(system) & ~(is_electric & kpis.flows.from_balance)
    is_free = emits_nothing(system, parameters) | (kpis.energy.fuel > 0)
    is_supply = flows.of(*GIVEN) & ~np.isnan(kpis.flows.energy) & ~kpis.flows.from_balance
    own_fuel = is_own_fuel(system, kpis.flows.energy, parameters)
    # Electricity counts where it enters the system, and a fuel from outside where it is burnt.
    entering = np.select(
        [is_used & is_electric, is_used & ~is_thermal, is_produced & (is_electric | is_thermal)],
        [
            or_zero(kpis.flows.bought),
            energy * share_beyond(system, energy, kpis.flows.bought, is_supply, own_fuel),
            (energy - kpis.flows.transit) * ~is_free[flows.asset],
        ],
    )
    factor[is_produced & burns_gas(system, parameters)[flows.asset]] = factors[Kind.GAS]
    entering *= kpis.borne.flow_share
    if not kpis.emissions_are_whole or entering[np.isnan(factor)].sum() > _NEGLIGIBLE * supplied:
        return np.nan
    return float(np.nansum(entering * factor))


def _or_unknown(value: float | None) -> float:
    return np.nan if value is None else value
