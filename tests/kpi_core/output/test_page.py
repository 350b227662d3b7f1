"""A figure that is unknown leaves a gap in the report, and the rest is still shown."""

import math

from matplotlib.figure import Figure
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.output.html.bar_charts import draw_tornado
from kpi_core.output.html.page import design_report
from kpi_core.output.tables import source_table
from kpi_core.parameters import Parameters
from tests.support.build import asset, hourly, inlet
from tests.support.plans import dates
from tests.support.plant import boiler, design, gives, run, takes, town


def test_a_source_without_a_capacity_is_only_in_the_merit_orders_table():
    """The Import has neither a power nor a series, and brings the 75 MWh that are short."""
    esdl = design(boiler(25), asset("Import", gives("heat"), id="neighbour"), town(100))
    [section] = [
        section
        for section in design_report(evaluate(esdl)).sections
        if section.title == "Merit order"
    ]
    assert {row[0]: row[1] for row in section.tables[0].rows} == {
        "neighbour": "75.0",
        "boiler": "25.0",
    }
    assert "boiler" in section.chart
    assert "neighbour" not in section.chart
    assert "without a rated power or a series is only in the table" in section.text


def test_a_horizon_that_ends_before_any_heat_is_sold_has_no_bar_for_the_lcoe():
    """From year 22 on, 100 MWh take 100 MWh of gas at 30 EUR, so any later horizon gives 30."""
    late = asset("HeatingDemand", takes("heat", 100), id="town", **dates(2052))
    evaluation = evaluate(design(boiler(100), late), Parameters(start_year=2030))
    draw_tornado(evaluation.sensitivity({"system_lifetime": (20, 40)}, 1), figure := Figure())
    _, lcoe = figure.axes
    ends = [bar.get_x() + bar.get_width() for bar in lcoe.patches]
    assert ends == approx([math.nan, 30], nan_ok=True)
    assert [text.get_text().strip() for text in lcoe.texts] == ["unknown at the low end"]


def test_a_heat_pump_that_takes_heat_and_delivers_none_has_no_cost_per_mwh():
    """It adds -10 of the 110 - 10 MWh that are supplied."""
    source = inlet(hourly("profile", [10], "MWh/yr", name="heat_power_primary"), carrier="low")
    pump = asset("HeatPump", takes("el"), source, gives("heat", 0), id="pump", COP=4)
    *_, row = source_table(run(pump, boiler(110), town(100)), most=2).rows
    assert row == ("pump", "-10.0", "-", "-", "-", "-", "-")
