"""Flags as people type them."""

import json
import re

import pytest

from tests.support.build import codes, message
from tests.support.command import in_process
from tests.support.designs import boiler_design


@pytest.fixture
def calculated(tmp_path):
    def run(*flags):
        done = in_process("calculate", boiler_design(tmp_path, "a.esdl"), "--format=JSON", *flags)
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)

    return run


def test_a_flag_takes_a_decimal_comma_a_percent_sign_and_any_letter_case(calculated):
    used = calculated("--discount-rate", "3,5 %", "--level", "Asset")["parameters"]
    assert (used["discount_rate"], used["level"]) == (3.5, "asset")


@pytest.mark.parametrize(
    ("typed", "span"),
    [
        ("CAPEX=0,8:1,2", [0.8, 1.2]),
        ("capex=80%:120 %", [0.8, 1.2]),
        ("discount-rate=2,5%:7%", [2.5, 7]),
        ("inflation=1:3%", [1, 3]),
        ("connection_share=60%:100%", [60, 100]),
    ],
)
def test_so_does_a_range(calculated, typed, span):
    result = calculated("--range", typed)
    assert result["sensitivity"]["tornado"][0]["range"] == span
    assert "parameter_suspect" not in codes(result)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("capex=80:120", "capex is 80 to 120 times"),
        ("discount_rate=0.03:0.07", "0.03 to 0.07 %"),
        ("system_lifetime=0.8:1.2", "0.8 to 1.2 years"),
        ("technical_lifetime=20:40", "20 to 40 times"),
    ],
)
def test_a_range_that_is_probably_in_another_unit_warns(calculated, typed, shown):
    result = calculated("--range", typed)
    assert shown in message(result, "parameter_suspect")
    assert codes(result["sensitivity"], "WARNING") == {"parameter_suspect"}


def test_a_comma_that_may_be_a_thousands_mark_is_refused():
    done = in_process("calculate", "a.esdl", "--gas-price", "1,500")
    assert (done.exit_code, "thousands mark" in done.stderr) == (2, True)


def test_the_version_and_the_short_flag_for_help():
    assert re.fullmatch(r"omotes-kpi \d+\.\d+\S*\n", in_process("--version").stdout)
    assert "Cost, energy and emission KPIs" in in_process("-h").stdout
    assert "--time-series" in in_process("calculate", "-h").stdout
