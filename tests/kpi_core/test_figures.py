"""Each row of the catalogue reaches every output, with the same value."""

import csv
import io

import pytest
from pytest import approx

import kpi_core
from kpi_core.evaluate import evaluate
from kpi_core.figures import FIGURES, Scope, columns
from kpi_core.output.csv_result import as_csv, csv_columns, csv_value
from kpi_core.output.json_result import asset_record
from kpi_core.parameters import Parameters
from tests.support.reference import EXAMPLE_ESDL, EXAMPLE_SERIES


@pytest.fixture(scope="module")
def example():
    given = Parameters(
        heat_tariff=90,
        retail_gas_price=90,
        retail_electricity_price=200,
        tax_rate=25,
        household_demand=10,
    )
    return evaluate(EXAMPLE_ESDL.read_bytes(), given, time_series=EXAMPLE_SERIES)


def test_each_path_in_the_catalogue_has_a_formula(example):
    found = {column.path for scope in Scope for column in columns(example.results, scope)}
    assert found == {path for figure in FIGURES.values() for path in figure.paths}


def test_the_csv_has_each_figure_of_the_system_and_of_an_asset(example):
    result = example.to_dict()
    rows = {row["name"]: row for row in csv.DictReader(io.StringIO(as_csv(result)))}
    [key] = [key for key, asset in result["assets"].items() if asset["name"] == "River heat pump"]
    compared = 0
    for row, record in (
        (next(iter(rows.values())), result),
        (rows["River heat pump"], asset_record(result, key)),
    ):
        for figure in FIGURES.values():
            for column in csv_columns(figure) if (value := figure.value_in(record)) else ():
                assert float(row[column]) == approx(csv_value(figure, value)), column
                compared += 1
    assert compared > 60
    assert (
        float(rows["River heat pump"]["lcoe_eur_per_mwh"])
        == result["asset_financials"][key]["levelised_cost"]
    )


def test_the_csvs_first_columns_keep_their_positions(example):
    assert as_csv(example.to_dict()).startswith(
        "scope,id,name,category,carrier,capex_eur,opex_eur_per_year,npv_eur,eac_eur_per_year,tco_eur,"
        "lcoe_eur_per_mwh,consumption_mwh_per_year,demand_mwh_per_year,production_mwh_per_year,"
        "conversion_mwh_per_year,emissions_t_per_year,full_npv_eur,full_eac_eur_per_year,"
        "full_lcoe_eur_per_mwh,full_emissions_t_per_year,full_co2_kg_per_gj,label_renewable_share,"
        "label_waste_share,label_chp_share,label_unknown_share,label_co2_per_gj,"
        "label_primary_energy_factor,label_efficient,"
    )


def test_the_package_itself_gives_evaluate_and_parameters(example):
    assert kpi_core.Parameters is Parameters
    assert kpi_core.evaluate.evaluate is evaluate
    found = kpi_core.evaluate(
        EXAMPLE_ESDL.read_bytes(), example.parameters, time_series=EXAMPLE_SERIES
    )
    assert found.to_dict()["financials"] == example.to_dict()["financials"]
