"""A column of prices, for a boiler that takes 1 MW unless the test says otherwise."""

from datetime import datetime, timedelta

import pytest
from pytest import approx

from kpi_core.findings import InputError
from tests.support.build import asset, carrier, codes, hourly, inlet, message, outlet, system, value
from tests.support.tables import as_csv, result_with

START = datetime.fromisoformat("2023-01-01")


@pytest.fixture
def priced(tmp_path):
    def run(table, heat=None, price=None, **dialect):
        heat = heat or value("profile", 1, "MW")
        design = system(
            asset("ElectricBoiler", inlet(carrier="el"), outlet(heat), name="Boiler", efficiency=1),
            carriers=[
                carrier("ElectricityCommodity", "el", name="Grid power", price=price),
                carrier("GasCommodity", "g", name="Biogas"),
            ],
        )
        result = result_with(as_csv(table, **dialect), tmp_path, design)
        return result["financials"]["opex"]["All"] / 8760, result

    return run


def ranges(prices, start=START, minutes=60):
    step = timedelta(minutes=minutes)
    edges = [f"{start + n * step:%d.%m.%Y %H:%M}" for n in range(len(prices) + 1)]
    return [[f"{edges[n]} - {edges[n + 1]}", price] for n, price in enumerate(prices)]


@pytest.mark.parametrize(
    ("headings", "prices"),
    [
        ([["MTU (UTC)", "el [EUR/MWh]"]], ["70.00", "-20.00", "100.00"]),
        ([["MTU (UTC)", "Day-ahead Price [EUR/MWh]"]], [70, -20, 100]),
        ([["time (UTC)", "grid power in ct/kWh"]], [7, -2, 10]),
        ([["time (UTC)", "Stroom prijs (€/kWh)"]], ["€ 0,07", "€ -0,02", "€ 0,10"]),
        ([["time (UTC)", "Grid power"], ["", "EUR per MWh"]], [70, -20, 100]),
        ([["time (UTC)", "el"]], ["70 €/MWh", "-20 €/MWh", "100 €/MWh"]),
    ],
)
def test_a_column_headed_with_a_carrier_is_its_price(priced, headings, prices):
    mean, result = priced([*headings, *ranges(prices)], price=(999, "EUR/MWh"))
    assert mean == approx(50)
    assert ("price_from_file" in codes(result), codes(result, "WARNING")) == (True, set())


def test_prices_meet_the_series_beside_them_step_by_step(priced):
    rows = [[time, price, mw] for (time, price), mw in zip(ranges([10, 50]), (3, 1), strict=True)]
    mean, result = priced([["time", "el [EUR/MWh]", "Boiler [MW]"], *rows])
    assert mean == approx((30 + 50) / 2)
    assert "times_taken_as_utc" in codes(result, "WARNING")


def test_a_long_table_may_hold_prices(priced):
    rows = [[time, "el", price, "EUR/MWh"] for time, price in ranges([10, 50])]
    assert priced([["time", "name", "value", "unit"], *rows])[0] == approx(30)


def test_an_export_in_local_time_has_an_empty_row_for_the_hour_that_is_skipped(priced):
    rows = ranges([10, 20, "", 30, 40], datetime.fromisoformat("2023-03-26"))
    # 01:00 in UTC is 03:00 in summer time.
    heat = hourly("profile", [0, 0, 4, 0], "MW", start="2023-03-25T23:00:00+0000")
    mean, result = priced([["MTU (CET/CEST)", "el [EUR/MWh]"], *rows], heat)
    assert (mean, codes(result, "WARNING")) == (approx(30), {"short_period"})


def test_hours_and_quarters_may_follow_each_other(priced):
    rows = ranges([10]) + ranges([30, 50, 30, 50], START + timedelta(hours=1), minutes=15)
    assert priced([["MTU (UTC)", "el [EUR/MWh]"], *rows])[0] == approx((10 + 40) / 2)


def test_a_price_that_nothing_pays_or_that_seems_to_be_per_kwh_warns(priced):
    rows = [[*row, 30] for row in ranges([0.1, 0.2])]
    _, result = priced([["MTU (UTC)", "el [EUR/MWh]", "Biogas [EUR/MWh]"], *rows])
    assert "0.15 EUR/MWh" in message(result, "price_suspect")
    assert "'Biogas'" in message(result, "column_ignored")


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("el", "names a carrier, and has no unit"),
        ("el [USD/MWh]", "is in 'USD/MWh'"),
        ("Price [EUR/MWh]", "Head a price with its carrier: 'Grid power', 'Biogas'"),
    ],
)
def test_a_price_needs_a_carrier_and_a_unit_in_euro(priced, heading, cause):
    with pytest.raises(InputError, match=cause):
        priced([["time", heading], *ranges([1, 2])])
