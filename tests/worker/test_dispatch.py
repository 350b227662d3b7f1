import csv
import json
import os
import signal
import sys
from pathlib import Path

import pandas as pd
import pytest
from lxml import etree
from openpyxl import load_workbook
from pytest import approx

from kpi_core.dispatch import read_scenario, search_results, solve
from kpi_core.findings import KpiError
from tests.support.command import omotes_kpi
from tests.support.scenarios import EXAMPLE, as_folder, as_workbook, series, tables
from worker.cli.batch import in_parallel


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_one_scenario_as_json(tmp_path):
    done = omotes_kpi("dispatch", as_folder(tmp_path, tables((100, 280))), "--format", "json")
    result = json.loads(done.stdout)
    assert (result["objective"], result["emissions"], result["shortage"]) == approx(
        (64_000, 290, 30)
    )
    assert result["key_values"]["mcp"] == approx([100, 120])
    assert (done.returncode, "[shortage]" in done.stderr) == (0, True)


def test_the_example_prints_its_tables_and_its_saved_results_print_the_same(tmp_path):
    done = omotes_kpi("dispatch", EXAMPLE, "-o", tmp_path)
    [saved] = search_results(tmp_path, heat=True)
    assert "coast combined cycle       88.21" in done.stdout
    assert "WARNING" not in done.stderr
    again = omotes_kpi("dispatch", saved, "--emission-unit", "t")
    assert "not solved again" in again.stderr
    assert again.stdout.split("Prices")[1] == done.stdout.split("Prices")[1]
    chart = etree.parse(saved.with_name("merit_order.svg"))
    assert "natural gas" in "".join(chart.getroot().itertext())


def test_of_many_scenarios_the_one_that_fails_is_logged_and_no_input_changes(tmp_path):
    inputs, output = tmp_path / "in", tmp_path / "out"
    as_folder(inputs / "a_csv", tables())
    as_folder(inputs / "bad", tables(power_plants=None))
    as_workbook(inputs / "long.xlsx", tables((100, 100, 200)))
    before = contents(inputs)
    done = omotes_kpi("dispatch", inputs, "-o", output, "--format", "csv")
    log = list(csv.DictReader((output / "log.csv").read_text().splitlines()))
    assert [(row["scenario"], row["status"]) for row in log] == [
        ("a_csv", "solved"),
        ("bad", "failed"),
        ("long.xlsx", "solved"),
    ]
    assert "'power plants' is missing" in log[1]["messages"]
    assert list(csv.DictReader(done.stdout.splitlines())) == log
    key_values = pd.read_csv(output / "key_values.csv", header=[0, 1], index_col=0)
    assert list(key_values["mcp", "base (2)"]) == [100, 100, 120]
    totals = pd.read_csv(output / "a_csv_results/flow_totals.csv", index_col=0)["MWh"]
    assert totals["trsf_pp_new_A -> bus_electricity_all_A"] == approx(50)
    assert (done.returncode, contents(inputs)) == (1, before)


def test_what_is_left_out_of_a_folder_is_named(tmp_path):
    as_workbook(tmp_path / "a.xlsx", tables())
    as_folder(tmp_path / "notes", {"ideas": "a"})
    for name in ("b.ods", "key_values.xlsx", "~$a.xlsx"):
        (tmp_path / name).touch()
    done = omotes_kpi("dispatch", tmp_path)
    assert done.returncode == 0
    assert "left out: b.ods, key_values.xlsx, notes." in done.stderr


def test_a_name_is_never_a_formula_in_either_format(tmp_path):
    texts = tables(electricity_demand_series=series(**{"=A__all": [1, 1]}))
    texts["power plants"] = texts["power plants"].replace("\nA,", "\n=A,")
    texts["general"] = texts["general"].replace("base", "=1+1")
    scenario = as_folder(tmp_path / "a", texts)
    omotes_kpi("dispatch", scenario, "-o", tmp_path / "csv")
    omotes_kpi("dispatch", scenario, "-o", tmp_path / "xlsx", "--format", "xlsx")
    texts = [file.read_text() for file in (tmp_path / "csv").rglob("*.csv")]
    assert {cell for text in texts for cell in text.split(",") if cell.lstrip("'")[:1] == "="} == {
        "'=A",
        "'=1+1",
        "'=1+1\n0",
        "'=A\n0",
    }
    books = map(load_workbook, (tmp_path / "xlsx").rglob("*.xlsx"))
    cells = [cell for book in books for sheet in book for row in sheet for cell in row]
    assert {(c.value, c.data_type) for c in cells if str(c.value).startswith("=")} == {
        ("=A", "s"),
        ("=1+1", "s"),
    }


@pytest.mark.parametrize("output", ["a", "a/out", "."])
def test_nothing_is_written_among_the_inputs(tmp_path, output):
    as_folder(tmp_path / "a", tables())
    done = omotes_kpi("dispatch", tmp_path, "-o", tmp_path / output)
    assert (done.returncode, "among the inputs" in done.stderr) == (2, True)


def test_a_faulty_scenario_gives_a_message_and_no_result(tmp_path):
    done = omotes_kpi("dispatch", as_folder(tmp_path, tables(demand=(1, ""))), "--format", "json")
    assert (done.returncode, done.stdout) == (1, "")
    assert "row 4, column 'A, all' is empty" in done.stderr
    assert "Traceback" not in done.stderr


def test_without_its_extra_the_error_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(KpiError, match=r"\[dispatch\]"):
        solve(read_scenario(EXAMPLE))


def work(path):
    if path.name == "dies":
        os.kill(os.getpid(), signal.SIGKILL)
    return 10 // len(path.suffix)


def test_a_process_that_dies_or_raises_fails_only_its_own_file():
    outcomes = in_parallel(
        {name: Path(name) for name in ("dies", "a.b", "raises", "a.bcde")}, work, 2
    )
    assert (outcomes["a.b"], outcomes["a.bcde"]) == (5, 2)
    assert "died" in outcomes["dies"]
    assert "ZeroDivisionError" in outcomes["raises"]
