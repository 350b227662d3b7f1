"""Series on different clocks, put on one axis."""

from pytest import approx

from kpi_core.evaluate import evaluate
from tests.support.build import asset, hourly, inlet, system


def flows_of(count, seconds_apart):
    """Each takes 0 and 2 MW in turn, for four hours."""
    starts = (
        f"2019-01-01T00:{n * seconds_apart // 60:02}:{n * seconds_apart % 60:02}"
        for n in range(count)
    )
    houses = (
        asset("HeatingDemand", inlet(hourly("profile", [0, 2, 0, 2], "MW", start)), id=start)
        for start in starts
    )
    return evaluate(system(*houses)).flows()


def test_a_few_clocks_keep_every_edge():
    flows = flows_of(2, 900)
    assert flows["hours"] == [0.25, 0.75] * 4 + [0.25]
    assert flows["consumption"] == approx([0, 0, 0.5, 3, 0.5, 0, 0.5, 3, 0.5])


def test_many_clocks_are_averaged_over_the_steps_of_one():
    flows = flows_of(601, 1)
    assert flows["hours"] == [1] * 4
    # They are 300 s late on average, which moves a twelfth of each hour into the next.
    assert flows["consumption"] == approx([601 * mw for mw in (0, 11 / 6, 1 / 6, 11 / 6)])
