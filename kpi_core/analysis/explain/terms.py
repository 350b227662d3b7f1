"""The terms of a figure that is a sum: over entries of the ledger, over flows or over assets."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kpi_core.accounts.payment_dates import COSTS, PaymentType
from kpi_core.analysis.explain.lookup import Target
from kpi_core.analysis.explain.network import network_terms
from kpi_core.energy.balance import asset_terms, consumption_of, flow_terms
from kpi_core.figures import Scope
from kpi_core.kpis.allocation.consumers import share_out
from kpi_core.kpis.allocation.offtakers import offtakers_of
from kpi_core.kpis.business_case import business_terms
from kpi_core.kpis.core import Kpis
from kpi_core.kpis.costs import ledger_terms, mwh_sold
from kpi_core.kpis.results import Results
from kpi_core.model.arrays import Figures, Floats, Mask, or_zero, ratio
from kpi_core.model.energy.flows import GIVEN, TAKEN, FlowType
from kpi_core.units import GIGAJOULE, MWH, TONNE

_MOST_ASSETS_SHARED = 400
"""Following one asset to the consumers takes a walk through the whole network."""
_FOR_CONSUMERS = {
    **dict.fromkeys(("lcoe", "lcoe_parts", "own_lcoe", "full_npv"), "npv"),
    **dict.fromkeys(("per_mwh", "per_gj", "full_emissions"), "emissions"),
    "full_eac": "eac",
}


class EntryTerms(NamedTuple):
    terms: Floats
    counted: Mask
    """The entries that would have a term if they were known."""
    remarks: Sequence[str] = ()
    shares: Floats | None = None
    """Of each asset, if it is shared out."""
    rest: float = 0.0
    """What the assets add that are not followed one by one."""


def entry_terms_of(results: Results, name: str, target: Target) -> EntryTerms | None:
    kpis, ledger = results.kpis, results.kpis.ledger
    inside = np.append(target.assets, target.scope is Scope.SYSTEM)[ledger.entries.asset]
    costs, parameters = inside & ledger.entries.of_type(*COSTS), kpis.parameters
    basis = (
        f"Costs count for {parameters.system_lifetime:g} years at {parameters.discount_rate:g} %"
    )
    basis += f", with {parameters.inflation:g} % inflation." if parameters.inflation else "."
    if name in _FOR_CONSUMERS:
        return _for_consumers(kpis, name, target, costs, basis)
    if name in ("levelised_cost", "producer_lcoe"):
        mwh = kpis.terms["discounted_output"][inside].sum()
        return _per(kpis.terms["npv"] * inside, mwh, "discounted MWh", costs, basis)
    if name == "break_even_tariff":
        is_sale = ledger.entries.of_type(PaymentType.CONSUMPTION)
        to_cover = -business_terms(kpis)["net_present_profit"] * ~is_sale * (target.position == 0)
        return _per(to_cover, mwh_sold(ledger, parameters), "discounted MWh", costs, basis)
    if name in ("revenue", "net_present_profit"):
        return EntryTerms(
            business_terms(kpis)[name], costs & (name != "revenue"), [basis] * (name != "revenue")
        )
    if name not in kpis.terms:
        return None
    # Which figures an unknown entry would be in shows if each entry is given an amount.
    counted = _terms_if_known(kpis)[name] != 0
    return EntryTerms(
        kpis.terms[name] * inside, counted & inside, [basis] * (name in ("npv", "residual_value"))
    )


def _terms_if_known(kpis: Kpis) -> Figures:
    ones = np.ones(len(kpis.ledger.rate))
    ledger = replace(kpis.ledger, entries=kpis.ledger.entries._replace(quantity=ones, price=ones))
    return ledger_terms(kpis.system, ledger, kpis.parameters)


def _per(terms: Floats, divisor: float, unit: str, counted: Mask, basis: str) -> EntryTerms:
    remark = f"It is {terms.sum():,.0f} EUR over {divisor:,.0f} {unit}. {basis}"
    return EntryTerms(or_zero(ratio(terms, divisor)), counted, [remark])


def _for_consumers(kpis: Kpis, name: str, target: Target, costs: Mask, basis: str) -> EntryTerms:
    """The main product's part, and of that the share of the target's consumers."""
    ledger, summed = kpis.ledger, _FOR_CONSUMERS[name]
    terms, shares, rest = kpis.terms[summed] * ledger.main_share, None, 0.0
    if target.scope is Scope.SYSTEM or name == "own_lcoe":
        terms = terms * np.append(target.assets, False)[ledger.entries.asset]
    else:
        terms, rest = _shared_out(kpis, terms, target.assets, over_years=summed == "npv")
        costs = costs | (
            ledger.entries.of_type(*COSTS)
            & (np.append(ledger.by_asset(terms), 0)[ledger.entries.asset] != 0)
        )
    whole = ledger.by_asset(kpis.terms[summed])
    if not np.allclose(ledger.by_asset(terms), whole * target.assets) or (
        target.scope is not Scope.SYSTEM and name != "own_lcoe"
    ):
        shares = ledger.by_asset(terms) / np.where(whole == 0, np.nan, whole)
    found = EntryTerms(
        terms, costs & (summed != "emissions"), [basis] * (summed == "npv"), shares, rest
    )
    if name.startswith("full_"):
        return found
    if summed == "npv":
        divisor, unit, remark = (
            kpis.assets["discounted_mwh"][target.assets].sum(),
            "discounted MWh",
            "EUR",
        )
    else:
        size, unit, remark = (MWH, "MWh", "kg") if name == "per_mwh" else (GIGAJOULE, "GJ", "kg")
        divisor = (
            consumption_of(kpis.system, kpis.boundary.energy, kpis.main_product)[
                target.assets
            ].sum()
            / size
        )
        terms, rest = terms * TONNE, rest * TONNE
    remark = f"It is {terms.sum() + rest:,.0f} {remark} over {divisor:,.0f} {unit}."
    per_unit = or_zero(ratio(np.append(terms, rest), divisor))
    return found._replace(terms=per_unit[:-1], rest=per_unit[-1], remarks=[remark, *found.remarks])


def _shared_out(
    kpis: Kpis, terms: Floats, consumers: Mask, *, over_years: bool
) -> tuple[Floats, float]:
    """These consumers' share of the terms of their own assets and the largest; and of the rest."""
    ledger, asset = kpis.ledger, kpis.ledger.entries.asset
    sizes = ledger.by_asset(np.abs(terms))
    followed = np.lexsort((-sizes, ~consumers | (sizes == 0)))[:_MOST_ASSETS_SHARED]
    followed = followed[sizes[followed] > 0]
    is_variable, is_rest = (
        ledger.entries.of_type(PaymentType.VARIABLE_COST),
        ~np.isin(asset, followed),
    )
    # A column of 1 for each asset that is followed, and one with the amounts of all others.
    ones = np.zeros((len(sizes), len(followed)))
    ones[followed, np.arange(len(followed))] = 1.0
    kinds = (
        is_variable & over_years,
        ~is_variable & over_years,
        np.full(len(terms), not over_years),
    )
    tables = [
        np.column_stack([ones * kind.any(), ledger.by_asset(terms * kind * is_rest)])
        for kind in kinds
    ]
    shared, rest = np.zeros(len(terms)), 0.0
    for kind, table in zip(kinds, share_out(kpis, offtakers_of(kpis), *tables), strict=True):
        *of_followed, of_rest = table[consumers].sum(axis=0)
        share = np.zeros(len(sizes) + 1)
        share[followed] = of_followed
        shared, rest = shared + terms * kind * share[asset], rest + of_rest
    return shared, rest


def flow_terms_of(kpis: Kpis, name: str, target: Target) -> Floats | None:
    flows, energy = kpis.system.flows, kpis.boundary.energy
    inside = target.assets[flows.asset]
    if target.scope is Scope.ASSET:
        terms = asset_terms(kpis.system, energy)
    else:
        terms, inside = flow_terms(kpis.system, energy), inside & (flows.kind == kpis.main_product)
        sign = flows.of(*GIVEN) * 1.0 - (flows.of(*TAKEN) & ~flows.of(FlowType.LOSS))
        is_balance = np.isclose(
            np.nansum(energy * sign * inside),
            kpis.balance["network_loss"][target.position, kpis.main_product],
            atol=1e-9 * np.nansum(energy),
        )
        terms["network_loss"] = (
            energy * (sign if is_balance else flows.of(FlowType.LOSS)) * (target.position == 0)
        )
    return terms[name] * inside if name in terms else None


def asset_terms_of(results: Results, name: str, target: Target) -> Floats | None:
    """Unknown for an asset whose part is."""
    kpis = results.kpis
    unmet = or_zero(kpis.assets["unmet_demand"]) * (kpis.system.assets.kind == kpis.main_product)
    terms = {key: or_zero(column) for key, column in results.label.terms.items()}
    terms |= {"estimated_pipe_loss": results.pipe_loss, "unmet_demand": unmet} | network_terms(
        results
    )
    if target.scope is Scope.ASSET or name not in terms:
        return None
    return np.where(target.assets, terms[name], 0.0)
