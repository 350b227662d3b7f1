"""kpi_core's KPIs in the documented shapes."""

from collections.abc import Iterable
from typing import cast

from kpi_core.figures import ALL
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import Figures, Floats, Json, or_zero, ratio
from kpi_core.model.asset.technologies import CATEGORY_NAMES
from kpi_core.output.json_result import rows_of
from kpicalculator.common.types import (
    AssetFinancialResult,
    EmissionResults,
    EnergyResults,
    FinancialResults,
    KpiResults,
)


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
    of_kind = {key: column[:, kpis.headline] for key, column in kpis.balance.items()}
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
