"""The look-up pages list what the code has, and the example shows what it prints."""

import re
import tomllib
from pathlib import Path

from kpi_core.evaluate import evaluate
from kpi_core.parameters import Limits, Parameters
from kpi_core.report.tables import tables
from tests.support.reference import EXAMPLE_ESDL, EXAMPLE_SERIES
from worker.settings import RelaySettings, WorkerSettings

PROJECT = Path(__file__).parents[1]


def missing_from(page, names):
    text = (PROJECT / "docs" / page).read_text()
    return sorted(name for name in names if f"`{name}`" not in text)


def test_every_finding_code_is_listed():
    sources = [*PROJECT.glob("kpi_core/**/*.py"), *PROJECT.glob("worker/**/*.py")]
    sources += PROJECT.glob("kpicalculator/**/*.py")
    first_argument = (
        r'(?:Error\(|warn\(|info\(|flag\(|report\(|Problem\(|Severity\.\w+,)\s*"([a-z_]+)",'
    )
    codes = {code for path in sources for code in re.findall(first_argument, path.read_text())}
    assert len(codes) > 40
    assert missing_from("findings.md", codes) == []


def test_every_parameter_and_setting_is_listed():
    variables = {*WorkerSettings.model_fields, *RelaySettings.model_fields}
    variables |= {f"kpi_{name}" for name in Limits.model_fields}
    assert missing_from("settings.md", map(str.upper, variables)) == []
    assert missing_from("kpis.md", Parameters.model_fields) == []


def test_the_business_case_shows_the_figures_that_it_gives():
    text = (PROJECT / "docs" / "analysis.md").read_text()
    terms, _, *printed, _ = re.findall(r"```\w*\n(.*?)```", text.split("## ")[1], re.S)
    parameters = Parameters(**tomllib.loads(terms))
    done = evaluate(EXAMPLE_ESDL.read_bytes(), parameters, time_series=EXAMPLE_SERIES)
    ranges = {"connection_share": (60, 100), "capex": (0.9, 1.3), "inflation": (1, 3)}
    result = done.to_dict() | {"sensitivity": done.sensitivity(ranges, 1)}
    cells = {cell for table in tables(result) for row in table.rows for cell in row}
    shown = set(re.findall(r"  (-?\d[\d,.]*)", "".join(printed)))
    assert len(shown) > 20
    assert shown <= cells


def test_the_explanation_is_the_one_that_the_example_gives():
    done = evaluate(EXAMPLE_ESDL.read_bytes(), time_series=EXAMPLE_SERIES)
    assert str(done.explain("npv", "Peak boiler")) in (PROJECT / "docs" / "explain.md").read_text()
