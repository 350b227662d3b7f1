from pytest import approx

from tests.support.build import MWH, kpis
from worker.demo import example


def test_the_examples_kpis_equal_a_calculation_by_hand():
    series = example.frames()
    waste, boiled = (
        series[f"{name}-out"]["heat_supplied"].sum() / 1e6 for name in ("waste-heat", "boiler")
    )
    electricity, gas = series["heat-pump-out"]["electricity_consumption"].sum() / 1e6, boiled / 0.92
    sources = 2500 * 450 + 3000 * 950 + 8000 * 110 + 3 * 150_000
    mains = 2 * (1900 * 820 + 2100 * 610)
    fixed = 0.02 * sources + 0.005 * mains + 12_500 * 9
    variable = 14 * waste + (3 + 95) * electricity + 1.5 * boiled + 48 * gas

    result = kpis(example.esdl(), series, strict=True)

    assert result["financials"]["capex"]["All"] == approx(
        sources + mains + 12_500 * 620 + 800 * 520
    )
    assert result["financials"]["opex"]["All"] == approx(fixed + variable)
    assert result["emissions"]["total"] == approx(0.220 * electricity + 0.202 * gas)
    assert result["energy"]["network_loss"] / MWH == approx(0.38 * 8760)
    assert [item["code"] for item in result["findings"]] == ["assumptions_used"]
