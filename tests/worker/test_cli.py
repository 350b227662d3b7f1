import csv
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from kpi_core.findings import InputError
from kpi_core.output.csv_result import rows_as_csv
from kpi_core.output.tables import Table
from kpi_core.parameters import Parameters
from kpi_core.parameters.sets import load_set
from tests.support import tables
from tests.support.build import area, asset, costs, system
from tests.support.command import omotes_kpi
from tests.support.reference import system_kpis
from worker.cli import app
from worker.cli.terminal import print_tables

HOSTILE_NAME = "=1+1 [bold]x\x9b31m"
NOT_FOR_A_PLAIN_DESIGN = {
    *("esdl", "pyecore", "influxdb", "openpyxl", "jinja2", "structlog"),
    "numpy.ma",
    *("asyncio", "ssl", "multiprocessing", "rich.progress", "kpi_core.series.files.formats"),
}


@pytest.fixture
def design(tmp_path):
    prices = costs(investment=(1234, "kEUR"), fixedOperational=(100, "EUR"))
    path = tmp_path / "design.esdl"
    path.write_text(system(area("north", asset("HeatProducer", prices, name=HOSTILE_NAME))))
    return path


def test_the_default_is_a_table_with_units_and_findings_apart(design):
    done = omotes_kpi("calculate", design)
    assert done.returncode == 0
    assert re.search(r"CAPEX \(EUR\) +1,234,000", done.stdout)
    assert re.search(r"LCOE \(EUR/MWh\) +-", done.stdout)
    assert "=1+1 [bold]x" in done.stdout
    assert "\x9b" not in done.stdout + done.stderr
    assert "[series_missing]" in done.stderr
    assert "WARNING" not in done.stdout


def test_a_flag_goes_before_a_variable_and_that_before_the_default(design):
    variables = {"KPI_SYSTEM_LIFETIME": "10", "KPI_DISCOUNT_RATE": "3", "KPI_GAS_PRICE": ""}
    flags = ["--format", "json", "--discount-rate", "0", "--no-round-up-replacement"]
    result = json.loads(omotes_kpi("calculate", design, *flags, **variables).stdout)
    expected = Parameters(system_lifetime=10, discount_rate=0, round_up_replacement=False)
    assumed = load_set("nl-2026").values
    assert assumed["electricity_emission_factor"] == 268
    assert result["parameters"] == expected.model_dump(mode="json") | assumed
    assert result["financials"]["npv"] == 1_235_000


def test_every_parameter_has_a_flag():
    shown = omotes_kpi("calculate", "--help").stdout
    assert [n for n in Parameters.model_fields if f"--{n.replace('_', '-')}" not in shown] == []


def test_csv_has_a_row_for_each_scope_and_runs_no_name_as_a_formula(design):
    rows = list(
        csv.DictReader(omotes_kpi("calculate", design, "--format", "csv").stdout.splitlines())
    )
    assert [(row["scope"], float(row["capex_eur"])) for row in rows] == [
        (scope, 1_234_000) for scope in ("system", "area", "asset")
    ]
    assert rows[2]["name"] == "'=1+1 [bold]x31m"


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_no_part_of_a_name_is_a_formula_whatever_separates_the_cells(separator):
    names = ["a;=3+3", 'a; "+3', "a\t@b", "a\n-3", " =3"]
    text = rows_as_csv(["kind", "name"], (["asset", name] for name in names))
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert [cell for cell in cells if cell.strip(' "').startswith(tuple("=+-@"))] == []
    assert text.count("'") == len(names)


def test_a_design_too_large_for_the_memory_is_refused_in_words(design, monkeypatch, capsys):
    monkeypatch.setattr("kpi_core.reading.read_design", lambda *_: bytearray(2**60))
    monkeypatch.setattr("sys.argv", ["omotes-kpi", "calculate", str(design)])
    monkeypatch.setattr("os.dup2", lambda *_: None)
    monkeypatch.setattr("sys.stdout.fileno", lambda: 1)
    with pytest.raises(SystemExit, match="1"):
        app.main()
    assert "not enough memory" in capsys.readouterr().err


def test_a_table_is_folded_to_the_terminal_without_breaking_a_number(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "24")
    rows = [("Old town north", "1,234,567"), ("熱", "8")]
    print_tables([Table("Areas", ("Area", "CAPEX of its assets"), rows)])
    assert re.sub(r"\x1b\[\d+m", "", capsys.readouterr().out).splitlines()[2:] == [
        "Area        CAPEX of its",
        "                  assets",
        "────────────────────────",
        "Old town       1,234,567",
        "north",
        "熱                     8",
    ]


@pytest.mark.parametrize(
    "toml",
    ["a = " + "[" * 5000 + "]" * 5000, "gas_price" + ".a" * 5000 + "=1"],
    ids=["lists", "tables"],
)
def test_deeply_nested_assumptions_are_refused_in_words(tmp_path, toml):
    (tmp_path / "deep.toml").write_text(toml)
    with pytest.raises(InputError, match="nest more than 10 deep"):
        load_set(str(tmp_path / "deep.toml"))


def test_the_annotated_file_keeps_its_id_and_may_replace_the_input(design):
    assert omotes_kpi("calculate", design, "-o", design).returncode == 0
    assert 'id="run" name="Test"' in design.read_text()
    assert system_kpis(design.read_text())["Total Cost of Ownership [EUR]"] == {"TCO": 1_237_000}
    assert list(design.parent.iterdir()) == [design]


@pytest.mark.parametrize(
    ("arguments", "variables", "status", "cause"),
    [
        (["absent.esdl"], {}, 1, "absent.esdl cannot be read"),
        (["broken.esdl"], {}, 1, "not well-formed"),
        (["design.esdl", "--strict"], {}, 1, "series_missing"),
        (["design.esdl", "-o", "absent/out.esdl"], {}, 1, "cannot be written"),
        (["design.esdl"], {"KPI_MAX_ESDL_BYTES": "99"}, 1, "KPI_MAX_ESDL_BYTES"),
        (["design.esdl", "--discount-rate", "120"], {}, 2, "discount_rate"),
        (["design.esdl", "--system-lifetime", "2000"], {}, 2, "system_lifetime"),
        (["design.esdl"], {"KPI_DISCOUNT_RATE": "much"}, 2, "KPI_DISCOUNT_RATE"),
    ],
)
def test_a_failure_names_its_cause_and_leaves_the_output_alone(
    design, arguments, variables, status, cause
):
    folder = design.parent
    (folder / "broken.esdl").write_text("<a>")
    (folder / "out.esdl").write_text("earlier")
    done = omotes_kpi("calculate", "-o", "out.esdl", *arguments, cwd=folder, **variables)
    assert (done.returncode, done.stdout) == (status, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr
    assert (folder / "out.esdl").read_text() == "earlier"


def test_the_workflow_entry_declares_few_parameters_with_the_environments_defaults():
    entry = json.loads(
        omotes_kpi("workflow-config", KPI_TASK_TYPE="k", KPI_DISCOUNT_RATE="3").stdout
    )
    declared = {item["key_name"]: item["default"] for item in entry["workflow_parameters"]}
    assert (entry["workflow_type_name"], declared) == (
        "k",
        {"system_lifetime": 30, "discount_rate": 3},
    )


def test_the_sdk_accepts_an_entry_with_every_parameter(tmp_path):
    flags = [f"--parameter={name}" for name in Parameters.model_fields]
    (tmp_path / "workflows.json").write_text(f"[{omotes_kpi('workflow-config', *flags).stdout}]")
    # In a process of its own, because importing the SDK reconfigures logging.
    program = (
        "from omotes_sdk.workflow_type import WorkflowTypeManager as Manager\n"
        "[flow] = Manager.from_json_config_file('workflows.json').to_pb_message().workflows\n"
        "print(*(parameter.key_name for parameter in flow.parameters))"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert printed.splitlines()[-1].split() == list(Parameters.model_fields)


def test_without_servers_the_demo_runs_in_one_process_and_says_so(tmp_path):
    done = omotes_kpi("demo", cwd=tmp_path, PATH=str(tmp_path))
    assert done.returncode == 0
    assert "Without RabbitMQ and InfluxDB installed, the job runs in this process" in done.stderr
    assert "WARNING" not in done.stderr
    assert (
        "LCOE"
        in system_kpis(Path(done.stderr.split()[-1]).read_text())[
            "Levelized Cost of Energy [EUR/MWh]"
        ]
    )


def test_series_come_from_a_file_and_a_bad_one_is_named(tmp_path):
    (tmp_path / "design.esdl").write_text(tables.DESIGN)
    (tmp_path / "a.csv").write_bytes(tables.as_csv(tables.rows()))
    (tmp_path / "b.csv").write_text("time,pump\n2019-01-01,much")
    command = ["calculate", "design.esdl", "--format", "json", "--time-series"]
    good, bad = (omotes_kpi(*command, name, cwd=tmp_path) for name in ("a.csv", "b.csv"))
    assert tables.figures(json.loads(good.stdout)) == pytest.approx(tables.EXPECTED)
    assert (bad.returncode, bad.stdout) == (1, "")
    assert "b.csv: 'much' in row 2" in bad.stderr


@pytest.mark.parametrize(
    ("arguments", "needless"),
    [
        (["--help"], {"numpy", "esdl", "lxml", "rich"}),
        (["calculate", "design.esdl"], NOT_FOR_A_PLAIN_DESIGN),
        (["calculate", "design.esdl", "--format", "json"], {*NOT_FOR_A_PLAIN_DESIGN, "rich"}),
    ],
)
def test_a_command_imports_nothing_heavy_that_it_does_not_need(tmp_path, arguments, needless):
    (tmp_path / "design.esdl").write_text(system(asset("Pipe")))
    command = [sys.executable, "-X", "importtime", "-m", "worker", *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    heavy = {"pandas", "matplotlib", "celery", "pika", "psycopg", "requests", "highspy", "scipy"}
    assert "typer" in imported
    assert not imported & (heavy | needless)
