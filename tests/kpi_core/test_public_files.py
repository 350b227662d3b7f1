"""ESDL as it is found: every file has an answer, and no cost goes missing in silence."""

import pytest
from lxml import etree

from kpi_core.findings import SourceError
from tests.support.build import kpis
from tests.support.reference import DATA, needs_reference_data

pytestmark = needs_reference_data
FILES = sorted(DATA.glob("esdl/*/*.esdl")) if DATA else []
WITH_RESULTS_ELSEWHERE = "test__simulator__happy_path.esdl"
FIELDS = {
    "investmentCosts": "investment_cost",
    "installationCosts": "installation_cost",
    "fixedOperationalCosts": "fixed_operational_cost",
    "fixedOperationalAndMaintenanceCosts": "fixed_operational_cost",
    "fixedMaintenanceCosts": "fixed_maintenance_cost",
    "variableOperationalCosts": "variable_operational_cost",
    "variableOperationalAndMaintenanceCosts": "variable_operational_cost",
    "variableMaintenanceCosts": "variable_maintenance_cost",
}


@pytest.fixture(autouse=True)
def findings_in_full(monkeypatch):
    """A summary names only its first few assets, and this test looks for each."""
    monkeypatch.setattr("kpi_core.findings.SHOWN_PER_CODE", 10**6)
    monkeypatch.setattr("kpi_core.findings.listing", lambda names, most: ", ".join(names))


def cost_entries(content):
    root = etree.fromstring(content[max(0, content.find(b"<?xml")) :])
    for entry in root.xpath("//costInformation/* | //carrier/cost"):
        is_zero = "SingleValue" in str(entry.values()) and float(entry.get("value", 0)) == 0
        if entry.tag not in ("marginalCosts", "discountRate") and not is_zero:
            owner = entry.getparent()
            yield entry, owner if entry.tag == "cost" else owner.getparent()


def is_counted(entry, owner, result):
    row = result["asset_financials"].get(owner.get("id"))
    in_design = owner.xpath("ancestor::instance") and not owner.xpath("ancestor::measures")
    return bool(in_design and row and row.get(FIELDS.get(entry.tag)))


def is_named(entry, owner, result):
    label = f"'{owner.get('name') or owner.get('id')}'"
    about_all_its_costs = {"assets_not_enabled", "asset_not_counted", "costs_outside_design"}
    return any(
        label in item["message"]
        and (item["code"] in about_all_its_costs or entry.tag in item["message"])
        for item in result["findings"]
    )


@pytest.mark.parametrize("include_optional", [False, True])
def test_every_cost_entry_is_counted_or_named_in_a_finding(include_optional):
    counted, named, lost = 0, 0, []
    for path in FILES:
        if path.name == WITH_RESULTS_ELSEWHERE:
            continue
        result = kpis(path.read_bytes(), include_optional=include_optional)
        for entry, owner in cost_entries(path.read_bytes()):
            if is_counted(entry, owner, result):
                counted += 1
            elif is_named(entry, owner, result):
                named += 1
            else:
                lost.append(f"{path.name}, line {entry.sourceline}")
    assert lost == []
    assert min(counted, named) > 100


def test_the_one_file_without_a_result_names_the_database_to_set_up():
    [path] = [path for path in FILES if path.name == WITH_RESULTS_ELSEWHERE]
    with pytest.raises(SourceError, match=r"omotes_influxdb:8096.*INFLUXDB_HOSTNAME"):
        kpis(path.read_bytes())
