"""Findings on what the simulator and the optimizer leave out, or count otherwise."""

import numpy as np

from kpi_core.accounts.discounting import capital_recovery_factor
from kpi_core.findings import Findings, Severity
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import ABSENT, Floats, Mask, first_known, or_zero
from kpi_core.model.asset.technologies import Category, PricedOn
from kpi_core.model.carriers import Kind
from kpi_core.model.network import Pipes
from kpi_core.model.prices import Basis, OptimizerCosts
from kpi_core.units import MWH

_NO_LOSS = 0.01
"""As a share of the supply. The simulator's stores and exchangers leave an imbalance."""
_ALIKE, _FAR_OFF = 0.01, 0.1
_OPTIMIZERS_LIFETIME = 30.0


def check_pipe_costs(kpis: Kpis, pipes: Pipes, findings: Findings) -> None:
    """Warns of pipes without costs. A supply pipe's price usually covers its return pipe."""
    assets, has_price = kpis.system.assets, kpis.system.priced_on(*Basis)
    is_covered = has_price[pipes.asset] | ((pipes.related != ABSENT) & has_price[pipes.related])
    unpriced = pipes.asset[~is_covered & (assets.route_length[pipes.asset] != 0)]
    findings.add_shared(
        Severity.WARNING,
        "pipes_without_costs",
        "no costs are given, so the network costs more than these figures show. Give each supply "
        "pipe an investment cost per metre of trench.",
        [assets.subject[pipe] for pipe in unpriced.tolist() if has_price.any()],
    )


def check_simulated_loss(kpis: Kpis, estimate: float, findings: Findings) -> None:
    supply, loss = (kpis.balance[key][0, Kind.HEAT] for key in ("supply", "network_loss"))
    if not loss < _NO_LOSS * supply:
        return
    size = "Give the pipes an innerDiameter and a material to get an estimate."
    if not np.isnan(estimate):
        share = f"{100 * estimate / supply:.1f} % of the supply"
        size = f"They would lose about {estimate / MWH:,.0f} MWh a year, {share}."
    findings.warn(
        "losses_not_simulated",
        f"The simulator's pipes lose no heat, so fuel, variable costs and CO2 are too low. {size}",
    )


def check_optimizer_costs(
    kpis: Kpis, theirs: OptimizerCosts, is_its_run: bool, findings: Findings
) -> None:
    """Adds a finding where the optimizer's own CAPEX or OPEX differs from ours.

    Its OPEX is that of its own run, and so is not compared with a later simulation's.
    """
    assets = kpis.system.assets
    lifetime = first_known(assets.lifetime, _OPTIMIZERS_LIFETIME)
    if theirs.is_annualised:
        footing, factor = (
            " a year",
            capital_recovery_factor(first_known(assets.discount_rate, 0.0), lifetime),
        )
    else:
        footing = f" over {theirs.years:g} years" if theirs.years > 1 else ""
        factor = np.maximum(1.0, theirs.years / lifetime)
    # It knows none of our price parameters.
    is_priced_by_us = (kpis.parameters.electricity_price, kpis.parameters.gas_price) != (None, None)
    opex = (
        kpis.assets["opex"]
        - or_zero(kpis.system.flows.by_asset(kpis.boundary.bill)) * is_priced_by_us
    )
    for name, ours, (total, by_class) in (
        (f"CAPEX{footing}", kpis.assets["capex"] * factor, theirs.capex),
        ("OPEX a year", opex if is_its_run else np.nan * opex, theirs.opex),
    ):
        if (off := abs(total - ours.sum())) > _ALIKE * abs(ours.sum()):
            findings.add(
                Severity.WARNING if off > _FAR_OFF * abs(ours.sum()) else Severity.INFO,
                "differs_from_optimizer",
                f"The optimizer's own {name} is {total:,.0f} EUR, and ours on the same footing "
                f"{ours.sum():,.0f}.{_difference(kpis, name, ours, by_class, theirs)}",
            )


def _difference(
    kpis: Kpis, name: str, ours: Floats, by_class: dict[str, float], theirs: OptimizerCosts
) -> str:
    """The class that differs most and, if it is known, why."""
    if not by_class:
        return ""
    classes = np.array(theirs.class_of_asset, dtype=np.str_)
    of_ours = {
        key: float(ours[classes == key].sum()) for key in sorted({*classes.tolist(), *by_class})
    }
    worst = max(of_ours, key=lambda key: abs(of_ours[key] - by_class.get(key, 0.0)))
    stated, differing = by_class.get(worst, 0.0), classes == worst
    cause = _one_of_several(kpis, ours * differing, stated)
    cause = cause or _cause(kpis, differing, is_capex=name.startswith("CAPEX"))
    return f" They differ most in {worst}: {stated:,.0f} against {of_ours[worst]:,.0f}.{cause}"


def _one_of_several(kpis: Kpis, ours: Floats, stated: float) -> str:
    same = np.flatnonzero((ours != 0) & np.isclose(ours, stated, rtol=1e-4))
    if len(same) != 1:
        return ""
    return f" Its figure is that of {kpis.system.assets.subject[same[0]].label} alone."


def _cause(kpis: Kpis, differing: Mask, is_capex: bool) -> str:
    assets = kpis.system.assets
    if is_capex and (differing & assets.where(lambda technology: technology.name == "Pipe")).any():
        if (differing & (assets.route_length > 0) & (kpis.assets["capex"] == 0)).any():
            return (
                " It prices a pipe without costs from a table of its own, which it does not write."
            )
        return " It repeats or spreads a supply pipe's price over its return pipe."
    on_ratio = assets.where(lambda technology: technology.priced_on is PricedOn.OUTPUT_OVER_RATIO)
    if not is_capex and (differing & on_ratio & (assets.ratio > 0)).any():
        return " It charges the variable cost on heat, and we charge it on heat / COP."
    if not is_capex and (differing & (assets.category == Category.STORAGE)).any():
        return " It leaves out a tank's variable cost."
    return ""
