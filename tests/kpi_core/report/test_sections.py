"""A figure that is unknown leaves a gap in the report, and the rest is still shown."""

from kpi_core.evaluate import evaluate
from kpi_core.report.sections import design_report
from tests.support.build import asset
from tests.support.plant import boiler, design, gives, town


def test_a_source_without_a_capacity_is_only_in_the_merit_orders_table():
    """The Import has neither a power nor a series, and brings the 75 MWh that are short."""
    esdl = design(boiler(25), asset("Import", gives("heat"), id="neighbour"), town(100))
    [section] = [
        own for own in design_report(evaluate(esdl)).sections if own.title == "Merit order"
    ]
    assert {row[0]: row[1] for row in section.tables[0].rows} == {
        "neighbour": "75.0",
        "boiler": "25.0",
    }
    assert "boiler" in section.chart
    assert "neighbour" not in section.chart
    assert "without a rated power or a series is only in the table" in section.text
