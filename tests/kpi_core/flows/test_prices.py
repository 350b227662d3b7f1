"""Which price applies at the boundary, and when it is distrusted."""

from tests.support.build import asset, costs, element, kpis, message, system, unit
from tests.support.plant import (
    boiler,
    opex,
    run,
    town,
)


def a_range(tag, spelling, **values):
    return element(tag, "Range", unit(spelling), minValue=80, maxValue=140, **values)


def test_a_range_counts_at_its_middle_value():
    price = costs(a_range("investmentCosts", "EUR/kW", midValue=100))
    gas = element("carrier", "GasCommodity", a_range("cost", "EUR/MWh", midValue=90), id="gas")
    result = run(boiler(1000, price, power=2e6), town(1000), carriers={"gas": gas})
    assert (result["financials"]["capex"]["All"], opex(result)) == (200_000, 90_000)


def test_without_one_it_gets_a_warning():
    result = kpis(system(asset("Boiler", costs(a_range("investmentCosts", "EUR")))))
    assert "80 to 140 without a midValue" in message(result, "cost_unusable")
