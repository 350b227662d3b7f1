import pickle

import pytest

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Limits
from tests.support.build import asset, codes, costs, kpis, system

UNPRICEABLE = costs(investment=(1, "EUR/m"))


def test_strict_turns_a_warning_into_an_error_that_carries_it():
    with pytest.raises(InputError, match="strict") as raised:
        kpis(system(asset("Pipe", UNPRICEABLE)), strict=True)
    assert "cost_basis_missing" in {finding.code for finding in raised.value.findings}


def test_strict_lets_information_pass():
    assert codes(kpis(system(asset("Pipe", UNPRICEABLE, length=1)), strict=True), "INFO")


def test_many_findings_of_one_kind_are_summarised_by_name():
    result = kpis(system(*(asset("Pipe", UNPRICEABLE, id=f"p{n}") for n in range(40))))
    *single, summary = [item for item in result["findings"] if item["code"] == "cost_basis_missing"]
    assert [item["object_id"] for item in single] == [f"p{n}" for n in range(10)]
    assert summary["message"].startswith("30 more")
    assert "p39" in summary["message"]


@pytest.mark.parametrize(
    "limit", [{"max_esdl_bytes": 100}, {"max_assets": 1}, {"max_system_lifetime": 29}]
)
def test_input_past_a_limit_is_refused_with_the_setting_to_change(limit):
    with pytest.raises(InputError, match=f"KPI_{next(iter(limit)).upper()}"):
        evaluate(system(asset("Pipe"), asset("Pipe", id="b")), limits=Limits(**limit))


def test_areas_have_the_limit_of_assets():
    with pytest.raises(InputError, match="3 areas, and the limit is 2"):
        evaluate(system('<area id="a"/>', '<area id="b"/>'), limits=Limits(max_assets=2))


def test_a_system_without_assets_has_a_result_and_a_warning():
    result = kpis(system())
    assert result["asset_financials"] == {}
    assert "no_costs" in codes(result, "WARNING")


def test_an_error_survives_the_way_between_processes():
    error = InputError("code", "Message.", "id")
    assert pickle.loads(pickle.dumps(error)).findings == error.findings
