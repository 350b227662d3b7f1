"""What the commands read and write, and what they leave alone."""

import gzip
import json
import subprocess
import sys

import pytest

from kpi_core.output.csv_result import rows_as_csv
from tests.support.command import in_process
from tests.support.designs import boiler_design
from tests.support.scenarios import as_folder, tables
from tests.support.tables import zipped


@pytest.fixture
def design(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("time,houses [kW]\n2019-01-01,5")
    return boiler_design(tmp_path, "a.esdl", capex=1000)


@pytest.mark.parametrize("command", ["calculate", "compare", "report"])
@pytest.mark.parametrize("output", ["a.csv", "link.csv", "hard.csv"])
def test_no_command_writes_over_a_file_of_series(design, command, output):
    series = design.with_suffix(".csv")
    before = series.read_bytes()
    design.with_name("link.csv").symlink_to(series)
    design.with_name("hard.csv").hardlink_to(series)
    done = in_process(command, design, "--time-series", "{}.csv", "-o", output)
    assert (done.exit_code, "one of the inputs" in done.stderr) == (2, True)
    assert series.read_bytes() == before


@pytest.mark.parametrize("command", ["calculate", "compare", "report", "submit"])
def test_nor_over_a_file_of_assumptions(design, command):
    design.with_name("ours.json").write_text("discount_rate = 3")
    done = in_process(command, design, "--assumptions", "ours.json", "-o", "ours.json")
    assert (done.exit_code, "one of the inputs" in done.stderr) == (2, True)


@pytest.mark.parametrize("command", ["calculate", "submit"])
def test_an_archive_is_not_annotated_in_place(design, command):
    design.write_bytes(packed := gzip.compress(design.read_bytes()))
    assert in_process(command, design, "-o", design).exit_code == 2
    assert design.read_bytes() == packed


def test_a_read_only_file_is_not_replaced(design):
    before = design.read_bytes()
    design.chmod(0o444)
    assert "it is read-only" in str(in_process("calculate", design, "-o", design).exception)
    assert design.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        (["calculate", "-o", "b.XLSX"], "b.XLSX will be ESDL, though its suffix promises xlsx"),
        (["compare", "-o", "b.csv", "--format", "json"], "promises CSV"),
        (["calculate", "-o", "b.xml"], None),
        (["compare", "-o", "b.csv"], None),
        (["report", "-o", "b.xlsx"], None),
    ],
)
def test_a_suffix_that_promises_another_format_warns(design, arguments, warning):
    done = in_process(*arguments, design)
    assert (done.exit_code, "suffix_misleading" in done.stderr) == (0, bool(warning))
    assert (warning or "Wrote") in done.stderr


def test_dispatch_refuses_a_workbook_for_its_folder_before_it_solves(design):
    done = in_process("dispatch", as_folder(design.parent / "in", tables()), "-o", "x.xlsx")
    assert (done.exit_code, "-o x --format xlsx" in done.stderr) == (2, True)
    assert not design.with_name("x.xlsx").exists()


def test_a_folder_stands_for_its_visible_designs_packed_or_not(design):
    folder = design.parent / ".itself hidden"
    boiler_design(folder, "b.esdl")
    for hidden in (".ipynb_checkpoints/a-checkpoint.esdl", "._b.esdl", "__MACOSX/a.esdl"):
        boiler_design(folder, hidden)
    (folder / "c.esdl.gz").write_bytes(gzip.compress(design.read_bytes()))
    rows = json.loads(in_process("compare", folder, "--format", "json").stdout)["designs"]
    assert [(row["design"], row["capex_eur"]) for row in rows] == [
        ("b.esdl", 0),
        ("c.esdl.gz", 1000),
    ]


def test_a_dash_is_standard_input(design):
    piped = zipped({"a.esdl": design.read_bytes()})
    one = in_process("calculate", "-", "--format", "json", stdin=piped)
    assert json.loads(one.stdout)["financials"]["capex"]["All"] == 1000
    both = in_process("compare", "-", design, "--format", "json", stdin=piped)
    assert [row["capex_eur"] for row in json.loads(both.stdout)["designs"]] == [1000, 1000]
    assert "Standard input is empty" in str(in_process("calculate", "-", stdin=b"").exception)


@pytest.mark.parametrize("arguments", [[], ["--format", "json"], ["-o", "/dev/full"]])
def test_a_full_disk_is_one_line(design, arguments):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        command = [sys.executable, "-m", "worker", "calculate", design, *arguments]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    [line] = done.stderr.splitlines()
    assert (done.returncode, "No space left on device" in line) == (1, True)


def test_csv_keeps_a_cell_whole_for_any_delimiter_and_drops_control_characters():
    cells = ["a;=5+5", "b\t=1", 'c,"d"', "\x00=1\x1b\r", "e\nf", -1.5, None]
    assert rows_as_csv(cells, []) == '"a;\'=5+5","b\t\'=1","c,""d""",\'=1,"e\nf",-1.5,\r\n'
