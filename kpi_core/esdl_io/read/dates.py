"""From the assets' dates and reference years to year 0, and to the assets that still count."""

import math
from dataclasses import replace
from datetime import date, datetime
from itertools import compress

import numpy as np

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element, child, subject_of, tag_of
from kpi_core.esdl_io.read.inventory import AssetNode, Inventory
from kpi_core.esdl_io.read.prices import read_prices
from kpi_core.esdl_io.read.values import text_of
from kpi_core.findings import Findings, Severity, listing
from kpi_core.model.arrays import Floats, Mask, distinct, first_known, marked, or_zero
from kpi_core.model.prices import CostType
from kpi_core.model.system import Dates
from kpi_core.parameters import Parameters
from kpi_core.parameters.paths import FIRST_YEAR, LAST_YEAR

_ATTRIBUTES = frozenset({"commissioningDate", "decommissioningDate", "referenceYear"})


def read_dates(
    document: Document, inventory: Inventory, parameters: Parameters, findings: Findings
) -> tuple[Inventory, Dates]:
    """The inventory without what is retired by year 0, and the dates of the rest."""
    nodes = inventory.assets
    if not _states_a_year(document, inventory):
        year = parameters.start_year or parameters.assumptions_year
        return inventory, Dates.none(len(nodes), year)._replace(
            is_assumed=not parameters.start_year
        )

    years = np.array([_own_years(node.element, findings) for node in nodes]).reshape(-1, 2)
    housed_from, housed_until = _building_years(inventory, findings)
    built, retired = years[:, 0], np.fmin(years[:, 1], housed_until)
    is_dated = not np.isnan([built, retired, housed_from]).all()
    reference = np.array([_reference_year(node, findings) for node in nodes], dtype=np.float64)
    priced = read_prices(document, nodes, Findings(), list(CostType)).asset
    has_costs = marked(len(nodes), priced)
    year, reason = _year_zero(built, has_costs, parameters)
    counts = ~(retired <= (year or math.nan))
    reference[~(has_costs & counts)] = np.nan
    if not parameters.inflation:
        _check_reference_years(reference, findings)
    matters = is_dated or bool(parameters.inflation and not np.isnan(reference).all())
    if year is None:
        if matters:
            findings.warn(
                "dates_ignored",
                "There is no year 0, so every commissioningDate, decommissioningDate and "
                "referenceYear is left out. Set start_year.",
            )
        return inventory, Dates.none(len(nodes))

    if matters:
        findings.info("start_year", f"Year 0 is {year}, {reason}.")
    start = np.fmax(or_zero(built - year), np.where(housed_from > year, housed_from - year, np.nan))
    end = np.maximum(start, first_known(retired - year, np.inf))
    findings.add_shared(
        Severity.WARNING,
        "asset_retired",
        f"left out, with all costs and energy, because the decommissioningDate is not after {year}"
        ". Set the state to DISABLED, so that a simulation leaves it out too.",
        [node.subject for node in compress(nodes, ~counts)],
    )
    if parameters.start_year is None:
        findings.add_shared(
            Severity.INFO,
            "bought_again",
            f"the commissioningDate is before {year}, but the purchase counts in that year. Set "
            "start_year to count what is there by then as paid for.",
            [node.subject for node in compress(nodes, (start < 0) & counts & has_costs)],
        )
        start = np.maximum(start, 0)
    dates = Dates(
        year,
        start[counts],
        end[counts],
        or_zero(year - reference)[counts],
        not (parameters.start_year or is_dated),
    )
    return replace(inventory, assets=list(compress(nodes, counts))), dates


def _states_a_year(document: Document, inventory: Inventory) -> bool:
    """Few designs do, and this is several times quicker than reading each asset's."""
    elements = [node.element for node in inventory.assets] + [
        node.element for node in inventory.areas
    ]
    elements += document.top_area().iter("{*}costInformation")
    written_out = document.top_area().iter(*(f"{{*}}{name}" for name in _ATTRIBUTES))
    return next(written_out, None) is not None or any(
        not _ATTRIBUTES.isdisjoint(element.keys()) for element in elements
    )


def _year_zero(built: Floats, has_costs: Mask, parameters: Parameters) -> tuple[int | None, str]:
    if parameters.start_year:
        return parameters.start_year, "as start_year says"
    dated, assumed = built[~np.isnan(built)], parameters.assumptions_year
    if np.isnan(built[has_costs]).any() or not dated.size:
        cause = "not every asset with costs has a commissioningDate"
    elif assumed and dated.min() < assumed:
        cause = "a commissioningDate is before it"
    else:
        return int(dated.min()), "the earliest commissioningDate. Set start_year to use another"
    return assumed, f"the year of the assumptions, since {cause}. Set start_year to use another"


def _building_years(inventory: Inventory, findings: Findings) -> Floats:
    """For each asset, rows of the first and the last year of the buildings that it is in."""
    years = np.full((len(inventory.areas), 2), np.nan)
    for at, area in enumerate(inventory.areas):
        if tag_of(area.element) == "asset":
            (built, retired), outer = _own_years(area.element, findings), years[area.parent]
            years[at] = np.fmax(built, outer[0]), np.fmin(retired, outer[1])
    return years[[node.area for node in inventory.assets]].T


def _own_years(asset: Element, findings: Findings) -> tuple[float, float]:
    built = _date(asset, "commissioningDate", findings)
    retired = _date(asset, "decommissioningDate", findings)
    if built and retired and retired < built:
        findings.warn(
            "attribute_invalid",
            f"its decommissioningDate of {retired} is before its commissioningDate of {built}, so "
            "it is ignored. Correct one of them.",
            subject_of(asset),
        )
        retired = None
    return built.year if built else math.nan, retired.year if retired else math.nan


def _date(asset: Element, attribute: str, findings: Findings) -> date | None:
    """As it is written, whatever its zone."""
    if (text := text_of(asset, attribute)) is None:
        return None
    try:
        return datetime.fromisoformat(text.strip()).date()
    except ValueError:
        message = f"its {attribute} '{text:.40}' is not like 2030-01-01, so it is ignored."
        findings.warn("attribute_invalid", f"{message} Correct it.", subject_of(asset))
        return None


def _reference_year(node: AssetNode, findings: Findings) -> float:
    information = child(node.element, "costInformation")
    text = None if information is None else text_of(information, "referenceYear")
    if text is None or (text := text.strip()) == "0":
        return math.nan
    if len(text) == 4 and text.isdecimal() and FIRST_YEAR <= int(text) <= LAST_YEAR:
        return int(text)
    message = f"its referenceYear '{text:.40}' is no year like 2025, so it is ignored. Correct it."
    findings.warn("attribute_invalid", message, node.subject)
    return math.nan


def _check_reference_years(reference: Floats, findings: Findings) -> None:
    if len(years := distinct(reference[~np.isnan(reference)])) > 1:
        findings.warn(
            "reference_years_mixed",
            f"Prices with a referenceYear of {listing([f'{year:g}' for year in years], 5)} are "
            "added as they are. Set inflation to bring them to year 0, or state them for one year.",
        )
