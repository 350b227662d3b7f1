"""kpi_core's KPIs in the documented shapes, and those written into an ESDL's tree."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, cast, get_args

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.write.annotate import annotate
from kpi_core.esdl_io.write.record import kpicalculators_record
from kpi_core.figures import ALL
from kpi_core.findings import InputError
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import Figures, Floats, Json, or_zero, ratio
from kpi_core.model.asset.technologies import CATEGORY_NAMES
from kpi_core.output.esdl_kpis import stated_kpis
from kpi_core.output.json_result import rows_of
from kpi_core.parameters import Level, Parameters
from kpi_core.saving import write_whole
from kpicalculator._bridge.errors import BadInputError
from kpicalculator._bridge.origin import parsed_with_assets
from kpicalculator.common.types import (
    AssetFinancialResult,
    EmissionResults,
    EnergyResults,
    FinancialResults,
    KpiResults,
)
from kpicalculator.exceptions import ExportError


def all_results(kpis: Kpis) -> KpiResults:
    return {
        "financials": financial_results(kpis),
        "energy": energy_results(kpis),
        "emissions": emission_results(kpis),
        "asset_financials": asset_results(kpis),
    }


def financial_results(kpis: Kpis) -> FinancialResults:
    by_parts = {name: by_category(kpis.totals[name][0]) for name in ("capex", "opex")}
    others = FinancialResults.__annotations__.keys() - by_parts.keys()
    figures = by_parts | _of_system(kpis.totals, others)
    return cast(FinancialResults, {key: figures[key] for key in FinancialResults.__annotations__})


def energy_results(kpis: Kpis) -> EnergyResults:
    of_kind = {key: column[:, kpis.main_product] for key, column in kpis.balance.items()}
    of_kind["efficiency"] = ratio(of_kind["consumption"], of_kind["production"])
    return cast(EnergyResults, _of_system(of_kind, EnergyResults.__annotations__))


def emission_results(kpis: Kpis) -> EmissionResults:
    return cast(EmissionResults, _of_system(kpis.totals, EmissionResults.__annotations__))


def asset_results(kpis: Kpis) -> dict[str, AssetFinancialResult]:
    rows = rows_of({key: kpis.assets[key] for key in AssetFinancialResult.__annotations__})
    return dict(zip(kpis.system.assets.key, cast(list[AssetFinancialResult], rows), strict=True))


def by_category(amounts: Floats) -> dict[str, float]:
    return dict(zip((*CATEGORY_NAMES, ALL), [*amounts.tolist(), float(amounts.sum())], strict=True))


def _of_system(figures: Figures, keys: Iterable[str]) -> Json:
    """These results have 0 for what is unknown."""
    return {key: float(or_zero(figures[key][0])) + 0.0 for key in keys}


class _UnwritableError(ExportError, OSError):
    pass


class _Financials(dict[str, Any]):
    """The documented keys have no room for the parameters, so they ride along beside them."""

    parameters: Parameters


def remembering(results: KpiResults, parameters: Parameters) -> KpiResults:
    """Equal results, from which `annotated` can record their parameters."""
    financials = _Financials(results["financials"])
    financials.parameters = parameters
    return cast(KpiResults, {**results, "financials": financials})


def annotated(esdl: str | bytes, results: KpiResults, level: str) -> Document:
    if level not in get_args(Level):
        raise BadInputError(f"The level is {level!r}, and must be 'system', 'area' or 'asset'.")
    document, inventory = parsed_with_assets(esdl)
    malformed = BadInputError("The results are malformed. Pass those of a calculation.")
    sections = KpiResults.__annotations__.keys()
    if not isinstance(results, Mapping) or (results and sections.isdisjoint(results)):
        raise malformed
    try:
        parameters = getattr(results.get("financials"), "parameters", None)
        entries = stated_kpis(dict(results), inventory)
        record = kpicalculators_record(parameters, document)
        annotate(document, inventory, entries, record, cast(Level, level))
    except (AttributeError, TypeError, ValueError) as error:
        raise malformed from error
    return document


def save(document: Document, destination: str | Path) -> None:
    try:
        write_whole(Path(destination), document.to_text())
    except InputError as error:
        raise _UnwritableError(str(error)) from error
