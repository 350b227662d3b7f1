"""Findings about inputs and outcomes that look wrong. The numbers stay as they are."""

import numpy as np

from kpi_core.accounts.ledger import EntryKind
from kpi_core.accounts.payment_dates import COSTS
from kpi_core.energy.boundary import Boundary
from kpi_core.findings import Findings, Severity
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import Floats, Mask, first_known, is_among, marked, or_zero, ratio
from kpi_core.model.asset.ratios import Guess
from kpi_core.model.asset.technologies import Category, Process
from kpi_core.model.carriers import THERMAL, UTILITIES, Fuel, Kind
from kpi_core.model.energy.flows import FlowType, YearlyFlows
from kpi_core.model.prices import Basis
from kpi_core.model.system import DEFAULT_LIFETIME, OVERLOAD, SOLVER_ERROR, System
from kpi_core.parameters.plausible import warn_of_factor, warn_of_price
from kpi_core.units import HOUR, MWH, YEAR

_COP_TOLERANCE = 0.25
# A condensing boiler reaches 1.11 on the lower heating value.
_HIGHEST_EFFICIENCY = 1.2


_STORE_SURPLUS = 1.05


def check_flows(
    system: System, yearly: YearlyFlows, boundary: Boundary, findings: Findings
) -> None:
    """Adds findings for the flows that are unknown, and for those derived by a guess."""
    flows, assets = system.flows, system.assets
    # Nothing is missing where the grid's users pay for what they take.
    is_utility = boundary.from_outside & ~is_among(flows.kind, THERMAL)
    is_utility &= flows.on_grid(~np.isnan(yearly.energy), flows.of(FlowType.IMPORT)) == 0
    lacking = np.isnan(boundary.energy) & ~flows.optional & ~is_utility & ~flows.of(FlowType.LOSS)
    lacks_all = ~flows.any_by_asset(~np.isnan(boundary.energy))[flows.asset]
    findings.add_shared(
        Severity.WARNING,
        "series_missing",
        "no power series is found, so energy and emission totals leave this out. Run the "
        "simulator or the optimizer first, or let sources meet the demand with estimate_supply.",
        system.subjects_of(lacking & lacks_all),
    )
    for kind in Kind:
        findings.add_shared(
            Severity.WARNING,
            "series_missing",
            f"its flow of {kind.name.lower()} has no series and follows from no other, so it is "
            "left out. Give that port a profile, or an InputOutputRelation.",
            system.subjects_of(lacking & ~lacks_all & (flows.kind == kind)),
        )
    _check_fuels(system, boundary.energy, findings)
    for asset in np.flatnonzero(flows.any_by_asset(yearly.guess == Guess.EFFICIENCY)).tolist():
        names = " and ".join(assets.equipment[asset].technology.ratios[:2])
        findings.warn(
            "efficiency_missing",
            "no input is measured and no efficiency is known, so the input is taken to equal the "
            f"output. {f'Set {names}' if names else 'Add an InputOutputRelation'}, or give the "
            "input a series.",
            assets.subject[asset],
        )
    for guess, message in {
        Guess.WHICH_FUEL: "it takes in several fuels, and all its input is booked as the first",
        Guess.HYBRID_SPLIT: "only its heat is known, so that is split between the heat pump and "
        "the heater by their thermal powers, or else in half",
        Guess.COLD: "its cold is taken to be its heat less its electricity",
    }.items():
        findings.add_shared(
            Severity.WARNING,
            "several_fuels" if guess != Guess.COLD else "cold_assumed",
            f"{message}. Give those ports a series.",
            system.subjects_of(yearly.guess == guess),
        )


def _check_fuels(system: System, energy: Floats, findings: Findings) -> None:
    """Adds a note for each running asset whose fuel is left out, as it may need none."""
    flows, assets = system.flows, system.assets
    is_fuel, known = flows.of(FlowType.FUEL), ~np.isnan(energy)
    runs = flows.any_by_asset(flows.of(FlowType.PRODUCTION) & (energy > 0))
    needs_fuel = assets.where(
        lambda technology: (
            technology.category is Category.CONVERSION and technology.process is not Process.COOLING
        )
    )
    is_electric = is_fuel & (flows.kind == Kind.ELECTRICITY)
    for selected, message in (
        (
            needs_fuel & ~flows.any_by_asset(is_fuel & (known | ~flows.optional)),
            "nothing says what it runs on, so no fuel is paid for or emits. Give it an InPort "
            "with the carrier of its fuel.",
        ),
        (
            flows.any_by_asset(is_electric & flows.optional & ~flows.carrier_assumed)
            & ~flows.any_by_asset(is_electric & known),
            "its electricity is taken to be for fans and pumps, and is left out for lack of a "
            "series. Give that port a profile to count it.",
        ),
    ):
        findings.add_shared(
            Severity.INFO, "fuel_not_counted", message, assets.subjects(runs & selected)
        )


def check_costs(kpis: Kpis, findings: Findings) -> None:
    assets, ledger = kpis.system.assets, kpis.ledger
    entries, flows = ledger.entries, kpis.system.flows
    has_costs = ledger.by_asset(np.abs(ledger.amount) * entries.of_type(*COSTS)) > 0
    if not has_costs.any():
        findings.warn(
            "no_costs",
            "No cost is counted, so every financial KPI is 0. Add costInformation to the assets.",
        )
        return
    has_price = kpis.system.priced_on(*Basis)
    # Heat pipes have a finding of their own, and what lies on the boundary is not built.
    is_exempt = assets.is_thermal_pipe & (assets.kind == Kind.HEAT)
    is_exempt |= assets.where(
        lambda technology: technology.flow_type in (FlowType.IMPORT, FlowType.EXPORT, FlowType.LOSS)
    )
    unpriced = entries.flow[
        entries.of_kind(EntryKind.FUEL) & np.isnan(entries.price) & (entries.quantity > 0)
    ]
    findings.add_shared(
        Severity.INFO,
        "assets_without_costs",
        "no costs are given. Add costInformation, unless another asset's price covers them.",
        assets.subjects(~has_price & ~has_costs & ~is_exempt),
    )
    findings.add_shared(
        Severity.INFO,
        "lifetime_assumed",
        f"a life of {DEFAULT_LIFETIME:g} years is assumed. Set technicalLifetime to use another.",
        assets.subjects(np.isnan(assets.lifetime) & (kpis.assets["capex"] != 0)),
    )
    findings.add_shared(
        Severity.INFO,
        "fuel_not_priced",
        "the fuel or electricity costs nothing, since it has no price and the asset no variable "
        "cost. Give its carrier a price, or the asset a variableOperationalCosts.",
        kpis.system.subjects_of(marked(len(flows), unpriced) & flows.of(FlowType.FUEL)),
    )


def check_system(kpis: Kpis, findings: Findings) -> None:
    assets, totals = kpis.system.assets, kpis.totals
    consumed, kind = kpis.balance["consumption"][0], kpis.main_product.name.lower()
    findings.add_shared(
        Severity.INFO,
        "route_unknown",
        "the length of the route is not known, so there is no linear heat density. Set length, "
        "and give return pipes a carrier of their own.",
        assets.subjects(np.isnan(assets.route_length) & (consumed[Kind.HEAT] > 0)),
    )
    if missing := kpis.system.missing_sources(kpis.main_product):
        findings.add_shared(
            Severity.WARNING,
            "sources_not_enabled",
            f"left out, and no other source of {kind} counts, so there is no LCOE or business "
            "case. Enable one, or set include_optional to count OPTIONAL assets.",
            missing,
        )
        return
    if not consumed[kpis.main_product] > 0:
        findings.info("lcoe_unknown", f"No consumption of {kind} is known, so there is no LCOE.")
        return
    parts = [
        f"{100 * part / whole:.1f} % of the {name} ({part:,.0f} of {whole:,.0f} {unit})"
        for name, unit, whole, part in (
            ("NPV", "EUR", totals["npv"][0], kpis.for_main_product("npv").sum()),
            ("CO2", "t/yr", totals["total"][0], kpis.for_main_product("emissions").sum()),
        )
        if abs(whole - part) > 1e-9 * abs(whole) > 0
    ]
    if parts:
        findings.info(
            "several_kinds",
            f"The system delivers more than {kind} to its own customers. They bear "
            f"{' and '.join(parts)}, by the energy of each product, and the figures per MWh "
            "follow from that.",
        )


def check_prices(system: System, yearly: YearlyFlows, findings: Findings) -> None:
    carriers = system.carriers
    prices = first_known(yearly.mean_price, carriers.price)
    for at, subject in enumerate(carriers.subject):
        kind, fuel = carriers.kind[at], carriers.fuel[at]
        warn_of_price(
            prices.item(at) * MWH, "its price", subject, findings, is_utility=kind in UTILITIES
        )
        # A gas that is FOSSIL by its type may be that of a blast furnace.
        is_natural_gas = bool(kind == Kind.GAS and fuel == Fuel.UNKNOWN)
        warn_of_factor(
            carriers.emission_factor.item(at) * MWH,
            subject,
            findings,
            is_natural_gas=is_natural_gas,
        )
    costs, flows, subjects = system.prices, system.flows, system.assets.subject
    for at in np.flatnonzero(costs.basis == Basis.ENERGY).tolist():
        price = costs.value.item(at) * MWH
        warn_of_price(price, costs.label[at], subjects[costs.asset[at]], findings, is_utility=False)
    for at in np.flatnonzero(flows.own_emission_factor > 0).tolist():
        factor = flows.own_emission_factor.item(at) * MWH
        warn_of_factor(factor, subjects[flows.asset[at]], findings, is_natural_gas=False)


def lacks_in_the_year(kpis: Kpis) -> Mask:
    asked, got = kpis.assets["demand"], kpis.assets["consumption"]
    return asked - got > np.abs(asked) * SOLVER_ERROR


def check_physics(kpis: Kpis, findings: Findings) -> None:
    assets, energy = kpis.system.assets, kpis.assets

    def flag(code: str, suspect: Mask, message: str, *columns: Floats) -> None:
        for asset in np.flatnonzero(suspect).tolist():
            values = (column[asset] for column in columns)
            findings.warn(code, message.format(*values), assets.subject[asset])

    _check_sizes(kpis, kpis.yearly, findings)
    gets = energy["storage_charge"] + or_zero(energy["fuel"])
    flag(
        "store_gives_more",
        energy["storage_discharge"] > _STORE_SURPLUS * gets,
        "it gives {:,.1f} MWh a year and gets {:,.1f}, which cannot recur each year. Run a whole "
        "year that ends as full as it starts, or give its charge a series.",
        energy["storage_discharge"] / MWH,
        gets / MWH,
    )
    flag(
        "unmet_demand",
        lacks_in_the_year(kpis),
        "it gets {:,.1f} of the {:,.1f} MWh a year that it asks for. Check the sources' sizes.",
        energy["consumption"] / MWH,
        energy["demand"] / MWH,
    )
    lowest = np.zeros(len(assets))
    np.fmin.at(lowest, kpis.system.flows.asset, kpis.boundary.energy)
    flag(
        "negative_energy",
        lowest < 0,
        "a series adds up to {:,.1f} MWh a year. Check its sign.",
        lowest / MWH,
    )
    measured_cop = kpis.assets["seasonal_cop"]
    flag(
        "cop_mismatch",
        np.abs(ratio(measured_cop, assets.ratio) - 1) > _COP_TOLERANCE,
        "its series give a COP of {:.2f}, where the ESDL says {:.2f}. The simulator overstates "
        "a four-port heat pump's electricity; check that before using its costs and emissions.",
        measured_cop,
        assets.ratio,
    )
    flag(
        "efficiency_above_one",
        assets.where(lambda technology: technology.process is not Process.COOLING)
        & (assets.kind != Kind.COLD)
        & (assets.highest_efficiency > _HIGHEST_EFFICIENCY),
        "its efficiency is {:g}. Give it as a fraction, not in percent.",
        assets.highest_efficiency,
    )
    efficiency = kpis.balance["efficiency"][0, kpis.main_product]
    if efficiency > 1 + SOLVER_ERROR:
        findings.warn(
            "efficiency_above_one",
            f"Consumption is {efficiency:.3f} times the supply. Check for a source without a "
            "series, or a store that starts full.",
        )


def _check_sizes(kpis: Kpis, yearly: YearlyFlows, findings: Findings) -> None:
    system, assets, hours = kpis.system, kpis.system.assets, kpis.assets["full_load_hours"]
    peak = np.zeros(len(assets))
    np.fmax.at(peak, system.flows.asset[system.has_peak], yearly.sustained_peak[system.has_peak])
    exceeds_year = hours > YEAR / HOUR * (1 + SOLVER_ERROR) * assets.rating / assets.power
    overload = peak / assets.rating
    for asset in np.flatnonzero(exceeds_year | (overload > OVERLOAD)).tolist():
        equipment = assets.equipment[asset]
        code, problem = "peak_above_power", ""
        if exceeds_year[asset]:
            code = "full_load_hours_exceeded"
            problem = f"{hours[asset]:,.0f} full-load hours do not fit in a year. "
        if overload[asset] > OVERLOAD:
            problem += (
                f"its peak of {peak[asset] / 1e6:,.3g} MW is {overload[asset]:.3g} "
                "times its rated power, so a cost per W is too low. "
            )
        problem += (
            f"Check its {' and '.join(equipment.technology.size) or 'size'}, and its series' unit."
        )
        if equipment.technology.lifts_heat and any(port.is_primary for port in equipment.ports):
            problem += (
                " The simulator takes a four-port heat pump's power for electrical, and the "
                "optimizer and ESDL for thermal."
            )
        findings.warn(code, problem.replace(". its", ". Its"), assets.subject[asset])
