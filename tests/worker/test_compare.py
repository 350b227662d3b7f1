import csv
import json
import re

import openpyxl
import pytest
from pytest import approx

from tests.support.build import asset, costs
from tests.support.command import omotes_kpi
from tests.support.designs import boiler_design
from tests.support.plant import boiler, design, gives, priced, town
from tests.support.reference import EXAMPLE_ESDL

FORMULA = "=SUM(1)[red].esdl"


@pytest.fixture
def folder(tmp_path):
    boiler_design(tmp_path, "1 gas.esdl", capex=100_000)
    boiler_design(tmp_path, "2 green.esdl", capex=976_000, kg_per_mwh=100)
    (tmp_path / "3 broken.esdl").write_text("<oops")
    boiler_design(tmp_path, FORMULA, megawatts=2)
    return tmp_path


def compared(*arguments):
    done = omotes_kpi("compare", *arguments, "--format", "json", "--discount-rate", 0)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["designs"]


def test_each_design_is_set_against_the_first(folder):
    gas, green, broken, larger = compared(folder)
    assert (gas["design"], gas["is_baseline"], green["is_baseline"]) == ("1 gas.esdl", True, False)
    assert gas["npv_eur"] == approx(3 * 100_000 + 30 * 87_600)
    assert green["capex_eur_difference"] == approx(876_000)
    assert green["emissions_t_per_year_difference"] == approx(-876)
    # 87,600 EUR a year more, for 876 t a year less.
    assert green["eur_per_tonne_avoided"] == approx(100)
    assert (gas["eur_per_tonne_avoided"], larger["eur_per_tonne_avoided"]) == (None, None)
    assert (green["remark"], "another amount" in larger["remark"]) == (None, True)
    assert (broken["npv_eur"], "XML" in broken["error"]) == (None, True)


def test_files_keep_their_order_and_the_first_that_works_is_the_baseline(folder):
    twin = boiler_design(folder / "other", "1 gas.esdl")
    rows = compared(folder / "absent.esdl", twin, folder / "1 gas.esdl")
    assert [(row["design"], row["is_baseline"]) for row in rows] == [
        ("absent.esdl", False),
        ("other/1 gas.esdl", True),
        ("1 gas.esdl", False),
    ]


def test_the_terminal_shows_differences_and_the_reason_of_a_failure(folder):
    done = omotes_kpi("compare", folder)
    assert re.search(r"difference +\+876,000", done.stdout)
    assert FORMULA in done.stdout
    assert re.search(r"3 broken.esdl: .*XML", done.stderr)


def test_a_name_is_no_formula_in_csv_or_xlsx(folder):
    for name in ("table.csv", "table.xlsx"):
        assert omotes_kpi("compare", folder, "-o", folder / name).returncode == 0
    with (folder / "table.csv").open() as file:
        assert list(csv.DictReader(file))[-1]["design"] == f"'{FORMULA}"
    header, first, *_, last = openpyxl.load_workbook(folder / "table.xlsx").active.rows
    assert (last[0].value, last[0].data_type) == (FORMULA, "s")
    assert (header[2].value, first[2].value) == ("capex_eur", 100_000)


def test_it_fails_if_no_design_works(folder):
    done = omotes_kpi("compare", folder / "3 broken.esdl", folder / "absent.esdl")
    assert (done.returncode, done.stdout) == (1, "")
    assert "no_design_usable" in done.stderr


def test_calculate_adds_flows_and_sensitivity_only_when_asked(folder):
    command = ("calculate", folder / "1 gas.esdl", "--format", "json", "--discount-rate", 0)
    assert not {"flows", "sensitivity"} & set(json.loads(omotes_kpi(*command).stdout))
    result = json.loads(omotes_kpi(*command, "--flows", "--range", "capex=1:2").stdout)
    assert result["flows"]["marginal"]["cost"] == approx([10] * 24)
    assert result["sensitivity"]["tornado"][0]["npv"] == approx([2_928_000, 3_228_000])
    refused = omotes_kpi(*command, "--range", "capex=much")
    assert (refused.returncode, "capex=0.8:1.2" in refused.stderr) == (2, True)


def test_each_design_can_have_its_own_file_of_series(folder):
    [example] = compared(EXAMPLE_ESDL, "--time-series", "{}.csv.gz")
    assert example["consumption_mwh_per_year"] == approx(26_000, rel=1e-3)


def test_unknown_emissions_are_not_taken_for_none(folder):
    unknown = boiler_design(folder, "unknown.esdl", kg_per_mwh=None)
    _, row = compared(folder / "1 gas.esdl", unknown, "--assumptions", "none")
    assert (row["eur_per_tonne_avoided"], "are unknown" in row["remark"]) == (None, True)


def test_it_does_not_overwrite_a_design(folder):
    design = folder / "1 gas.esdl"
    before = design.read_bytes()
    assert omotes_kpi("compare", folder, "-o", design, "--format", "csv").returncode == 2
    assert design.read_bytes() == before


@pytest.fixture
def rivals(tmp_path):
    """Wells at 60 EUR/MWh of capital, boilers at 50 of fuel, and a design without prices."""
    wells = asset(
        "GeothermalSource",
        gives("heat", 100),
        costs(investment=(180_000, "EUR")),
        technicalLifetime=30,
    )
    for name, text in {
        "wells": design(wells, town(100)),
        "boilers": design(boiler(100), town(100), gas=priced("GasCommodity", "gas", 50, 200)),
        "free": design(asset("ResidualHeatSource", gives("heat", 100)), town(100)),
    }.items():
        (tmp_path / f"{name}.esdl").write_text(text)
    return tmp_path


def comparison(folder, *flags):
    done = omotes_kpi("compare", folder, "--format", "json", "--discount-rate", 0, *flags)
    return json.loads(done.stdout)


def test_the_cheapest_is_named_with_its_chance_and_what_would_change_it(rivals):
    found = comparison(rivals, "--range", "energy_price=0.5:1.5", "--range", "heat_demand=1:1")
    boilers, free, wells = found["designs"]
    assert [row["rank"] for row in (boilers, free, wells)] == [1, None, 2]
    assert [row["chance_cheapest"] for row in (boilers, free, wells)] == [
        approx(0.7, abs=0.01),
        None,
        approx(0.3, abs=0.01),
    ]
    assert found["switches"] == {"energy_price": approx(1.2), "heat_demand": None}
    assert (boilers["co2_kg_per_mwh"], free["waste_share"], found["findings"]) == (
        approx(200),
        1,
        [],
    )
    assert found["advice"][0] == (
        "boilers.esdl is the cheapest, at 50.0 EUR/MWh. That is 10.0 less than wells.esdl: it pays "
        "60.0 less for the sources and 50.0 more for fuel and other variable costs."
    )
    assert (
        "past 1.2 times the design's, the cheapest changes from boilers.esdl to wells.esdl"
        in found["advice"][2]
    )


def test_equals_share_the_first_place_and_other_demands_are_a_warning(rivals):
    (rivals / "twin.esdl").write_text(
        design(boiler(200), town(200), gas=priced("GasCommodity", "gas", 50))
    )
    found = comparison(rivals, "--range", "discount_rate=0:9")
    assert [(row["rank"], row["chance_cheapest"]) for row in found["designs"]] == [
        (1, 0.5),
        (None, None),
        (1, 0.5),
        (3, 0),
    ]
    assert found["switches"] == {"discount_rate": None}
    assert [item["code"] for item in found["findings"]] == ["demands_differ"]
    done = omotes_kpi("compare", rivals)
    assert done.stdout.startswith("boilers.esdl and twin.esdl are the cheapest alike")
    assert "WARNING The designs serve different demands" in done.stderr
