"""The look-up pages list what the code has, and the example shows what it prints."""

import re
import tomllib
from pathlib import Path

import pytest

from kpi_core.evaluate import evaluate
from kpi_core.output.tables import tables
from kpi_core.parameters import Limits, Parameters
from scripts.write_reference import pages
from tests.support.reference import EXAMPLE_ESDL, EXAMPLE_SERIES
from worker.settings import RelaySettings, WorkerSettings

PROJECT = Path(__file__).parents[1]


def missing_from(page, names):
    text = (PROJECT / "docs" / page).read_text()
    return sorted(name for name in names if f"`{name}`" not in text)


@pytest.mark.parametrize("path", pages(), ids=lambda path: path.name)
def test_a_page_of_the_reference_is_up_to_date(path):
    assert path.read_text() == pages()[path], "Run `make reference`"


def test_the_table_of_findings_has_the_codes_that_the_source_has():
    folders = ("kpi_core", "worker", "kpicalculator")
    source = "".join(
        path.read_text() for name in folders for path in PROJECT.glob(f"{name}/**/*.py")
    )
    first_argument = (
        r'(?:(?:Error|\bwarn|info|flag|report|Problem)\(|[Ss]everity[.\w]*,)\s*"([a-z_]+)",'
    )
    table = tomllib.loads((PROJECT / "kpi_core/findings.toml").read_text())
    listed = {code for group in table.values() for names in group for code in names.split(", ")}
    assert len(raised := set(re.findall(first_argument, source))) > 100
    assert raised - listed == set()
    assert [code for code in listed if f'"{code}"' not in source] == []


def test_every_link_between_the_pages_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
        return {"", *(re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings)}

    broken = [
        (page.name, name, anchor)
        for page in (PROJECT / "README.md", *PROJECT.glob("docs/**/*.md"))
        for name, anchor in re.findall(r"\]\(([\w./-]+\.md|)(?:#([\w-]+))?\)", page.read_text())
        if not (target := page.parent / (name or page.name)).exists()
        or anchor not in anchors(target)
    ]
    assert broken == []


def test_every_setting_is_listed():
    variables = {*WorkerSettings.model_fields, *RelaySettings.model_fields}
    variables |= {f"kpi_{name}" for name in Limits.model_fields}
    assert missing_from("settings.md", map(str.upper, variables)) == []


def test_the_business_case_shows_the_figures_that_it_gives():
    text = (PROJECT / "docs" / "analysis.md").read_text()
    terms, _, *printed, loan, financed, _ = re.findall(
        r"```\w*\n(.*?)```", text.split("## ")[1], re.S
    )
    parameters = Parameters(**tomllib.loads(terms))
    done = evaluate(EXAMPLE_ESDL.read_bytes(), parameters, time_series=EXAMPLE_SERIES)
    ranges = {"connection_share": (60, 100), "capex": (0.9, 1.3), "inflation": (1, 3)}
    result = done.to_dict() | {"sensitivity": done.sensitivity(ranges, 1)}
    cells = {cell for table in tables(result) for row in table.rows for cell in row}
    shown = set(re.findall(r"  (-?\d[\d,.]*)", "".join(printed)))
    assert len(shown) > 20
    assert shown <= cells
    parameters = Parameters(**tomllib.loads(terms + loan))
    result = evaluate(EXAMPLE_ESDL.read_bytes(), parameters, time_series=EXAMPLE_SERIES).to_dict()
    rows = {tuple(row) for table in tables(result) for row in table.rows}
    assert {tuple(re.split("  +", line)) for line in financed.splitlines()} <= rows


def test_the_explanation_is_the_one_that_the_example_gives():
    done = evaluate(EXAMPLE_ESDL.read_bytes(), time_series=EXAMPLE_SERIES)
    assert str(done.explain("npv", "Peak boiler")) in (PROJECT / "docs" / "explain.md").read_text()
