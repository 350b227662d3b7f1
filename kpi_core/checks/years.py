"""Findings about the dates, the ramp and the tariffs. The numbers stay as they are."""

import numpy as np

from kpi_core.accounts.income import connections
from kpi_core.findings import Findings, Severity
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.costs import in_finished_system
from kpi_core.model.arrays import Figures, Floats, first_known
from kpi_core.model.carriers import Kind
from kpi_core.model.system import DEFAULT_LIFETIME
from kpi_core.parameters import Parameters
from kpi_core.units import MWH

_MOST_MWH_A_CONNECTION = 1000
_INCOME = ("heat_tariff", "standing_charge", "connection_fee", "subsidy")
_NEEDS_A_TARIFF = ("debt_share", "tax_rate")


def check_years(kpis: Kpis, consumed: Floats, parameters: Parameters, findings: Findings) -> None:
    """Adds findings about the assets' dates and about the income.

    `consumed` is J a year of the main product, for each asset.
    """
    _check_dates(kpis, parameters, findings)
    _check_income(kpis, consumed, parameters, findings)


def _check_dates(kpis: Kpis, parameters: Parameters, findings: Findings) -> None:
    assets, (_, start, end, *_) = kpis.system.assets, kpis.system.dates
    horizon, ramp = parameters.system_lifetime, parameters.connection_ramp
    is_bought = kpis.assets["capex"] != 0
    findings.add_shared(
        Severity.WARNING,
        "built_after_horizon",
        f"the commissioningDate is {horizon:g} years or more after year 0, so the purchase is in "
        "CAPEX and EAC but not in the NPV. Check the date, start_year and system_lifetime.",
        assets.subjects(start >= horizon),
    )
    findings.add_shared(
        Severity.INFO,
        "already_paid",
        "the commissioningDate is before start_year, so the first purchase is in CAPEX and EAC "
        "but not in the NPV or the business case. The next is when the life ends.",
        assets.subjects(is_bought & (start < 0)),
    )
    findings.add_shared(
        Severity.WARNING,
        "life_ended",
        "the technicalLifetime ended before start_year, and a replacement is taken to have been "
        "bought then. If it is still due, set commissioningDate to when that is planned.",
        assets.subjects(is_bought & (start + first_known(assets.lifetime, DEFAULT_LIFETIME) < 0)),
    )
    findings.add_shared(
        Severity.INFO,
        "retired_early",
        "the decommissioningDate is before the last year with delivery, so the purchase and the "
        "fixed costs are in the NPV, and not in the finished system's OPEX or EAC.",
        assets.subjects(~in_finished_system(kpis.system, kpis.ledger, parameters)),
    )
    has_energy = kpis.system.flows.any_by_asset(kpis.boundary.energy > 0)
    if (((start > 0) | (end < horizon)) & has_energy).any() or ramp[0] < 100:
        findings.info(
            "mix_assumed",
            "With fewer connected, all sources give less alike, and the network loses as much. The "
            "heat of a source that does not stand comes from the others, from cheap to dear. "
            "Stores and exports run as simulated. Simulate each phase to check that.",
        )


def _check_income(kpis: Kpis, consumed: Floats, parameters: Parameters, findings: Findings) -> None:
    given = [name for name in _INCOME if getattr(parameters, name) != getattr(Parameters(), name)]
    if not kpis.delivers_heat:
        if given and not kpis.system.missing_sources(Kind.HEAT):
            findings.info(
                "tariff_unused",
                f"No consumption of heat is known, so there is no revenue, payback or IRR from "
                f"{' and '.join(given)}.",
            )
        return
    of_others = (kpis.assets["npv"] - kpis.for_main_product("npv")).sum()
    if abs(of_others) >= 1:
        findings.info(
            "business_case_split",
            f"The break-even tariff and the business case have all costs, also the "
            f"{of_others:,.0f} EUR of the NPV that is for other products and is not in the LCOE. "
            "Those earn nothing there. If they are sold, give them an Export, or a negative "
            "variable cost.",
        )
    if parameters.standing_charge or parameters.connection_fee:
        count = connections(kpis.system, consumed, parameters)
        findings.add_shared(
            Severity.WARNING,
            "connections_suspect",
            f"one connection takes over {_MOST_MWH_A_CONNECTION:,} MWh a year, and pays the "
            "standing charge and the fee only once. If this is a whole district, set connections, "
            "or its aggregationCount, which also multiplies its costs per unit.",
            kpis.system.assets.subjects(consumed / MWH > _MOST_MWH_A_CONNECTION * count),
        )


def check_financing(kpis: Kpis, flow: Figures | None, findings: Findings) -> None:
    """`flow` has the rows of the cash flow that a debt or a tax adds."""
    if flow is None:
        if given := [name for name in _NEEDS_A_TARIFF if getattr(kpis.parameters, name)]:
            findings.warn(
                "parameter_ignored",
                "Without a heat_tariff and heat to sell there is no revenue, so "
                f"{' and '.join(given)} "
                "changes nothing. Set heat_tariff, such as to the break-even tariff.",
            )
    elif len(short := np.flatnonzero(flow["dscr"] < 1)):
        worst, start_year = int(np.nanargmin(flow["dscr"])), kpis.system.dates.start_year
        findings.warn(
            "debt_not_covered",
            f"In {len(short)} year(s) the earnings do not cover interest and repayment. The cover "
            f"is lowest in year {worst}{f' ({start_year + worst - 1})' if start_year else ''}, at "
            f"{flow['dscr'][worst]:.2f}. "
            "Borrow less or for longer, or connect sooner.",
        )
