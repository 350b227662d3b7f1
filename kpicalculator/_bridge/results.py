"""kpi_core's KPIs in the documented shapes."""

from typing import cast

from kpi_core.model.arrays import or_zero, ratio
from kpi_core.model.result_json import finance_rows, place_json
from kpi_core.model.results import Json, Kpis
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
    return cast(FinancialResults, _section(kpis, "financials", FinancialResults))


def energy_results(kpis: Kpis) -> EnergyResults:
    energy = _section(kpis, "energy", EnergyResults)
    efficiency = float(or_zero(ratio(energy["consumption"], energy["production"])))
    return cast(EnergyResults, energy | {"efficiency": efficiency})


def emission_results(kpis: Kpis) -> EmissionResults:
    return cast(EmissionResults, _section(kpis, "emissions", EmissionResults))


def asset_results(kpis: Kpis) -> dict[str, AssetFinancialResult]:
    rows = finance_rows(kpis.finance, AssetFinancialResult.__annotations__)
    return dict(zip(kpis.system.assets.key, cast(list[AssetFinancialResult], rows), strict=True))


def _section(kpis: Kpis, name: str, shape: type) -> Json:
    section = place_json(kpis.totals, 0)[name]
    return {key: section[key] or 0.0 for key in shape.__annotations__}
