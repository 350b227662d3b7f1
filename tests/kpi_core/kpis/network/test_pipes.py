"""Speeds, gradients and sizes. The expected values are those of the packages fluids and iapws."""

import numpy as np
import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.kpis.network.friction import pressure_gradient
from tests.support.build import carrier, codes, frame, hourly, kpi_assumptions, kpis, message, value
from tests.support.mains import CARRIERS, KG_A_SECOND, Mains, fork, near, one_pipe


@pytest.mark.parametrize(
    ("velocity", "bore", "roughness", "celsius", "gradient"),
    [
        (1, 0.1071, 2e-4, 75, 107.832),
        (2.5, 0.3127, 1e-5, 45, 118.014),
        (0.01, 0.05, 2e-4, 10, 0.16705),
        (0.4, 0.2, 0.01, 125, 26.9119),
        (3, 1.194, 2e-4, 95, 48.4369),
        (0, 0.1, 2e-4, 50, 0),
    ],
)
def test_the_gradient_is_that_of_darcy_weisbach(velocity, bore, roughness, celsius, gradient):
    given = np.array([[velocity], [bore], [roughness], [celsius]], dtype=float)
    assert pressure_gradient(*given) == near([gradient])


def test_a_pipe_without_a_series_carries_the_peaks_beyond_it():
    pipes = fork().result()["pipes"]
    assert pipes["main"] == {
        "peak_velocity": near(0.4436),
        "measured": False,
        "pressure_gradient": near(9.421),
        "pressure_drop": near(9421),
        "size": 200,
        # DN125 would have 102 Pa/m.
        "advised_size": 150,
        "resizing_cost": approx(1e6 * (1126.4 / 1355.3 - 1)),
    }
    assert pipes["main_ret"]["peak_velocity"] == near(0.4368)
    assert pipes["north"]["resizing_cost"] == approx(5e5 * (1026.9 / 936.1 - 1))
    assert (pipes["south"]["pressure_drop"], pipes["south"]["resizing_cost"]) == near((7126, 0))
    assert pipes["south_ret"]["resizing_cost"] is None


def test_the_advice_keeps_to_both_limits():
    def advice(**limits):
        return fork().result(**limits)["pipes"]["main"]["advised_size"]

    assert (advice(design_gradient=103), advice(max_velocity=0.75)) == (125, 200)
    assert advice(max_velocity=0.001) is None


def test_a_return_pipe_takes_the_advice_for_its_supply_pipe():
    """By itself it would do with DN80, at 0.65 m/s and 66 Pa/m."""
    design = fork().with_series("main_ret", velocity=0.1)
    assert design.result()["pipes"]["main_ret"]["advised_size"] == 150
    renamed = design.esdl().replace('id="main_ret"', 'id="main_ret" name="Back"')
    assert kpis(renamed, design.frames)["pipes"]["main_ret"]["advised_size"] == 80
    related = renamed.replace('name="Back"', 'name="Back" related="main"')
    assert kpis(related, design.frames)["pipes"]["main_ret"]["advised_size"] == 150


def test_a_pipe_that_is_too_fast_is_named_with_the_size_that_would_do():
    result = fork(branch="DN40").result()
    found = [item["message"] for item in result["findings"] if item["code"] == "pipe_too_fast"]
    assert (
        found[0]
        == "Pipe 'south': its water runs at 3.52 m/s, and max_velocity is 3. It needs DN100."
    )
    assert len(found) == 2
    assert "pipe_too_fast" not in codes(fork(branch="DN40").result(max_velocity=3.49))


def test_a_saving_of_over_a_twentieth_is_named():
    assert "pipes_oversized" not in codes(one_pipe(price=500).result())
    text = message(one_pipe(price=500, diameter="DN125").result(), "pipes_oversized")
    assert "44,211 EUR, or 9% of the pipes' investment: 'p' from DN125 to DN100" in text


SPEEDS = np.array([0.2, -2.0, np.nan, 1.0] * 2190)
AREA = np.pi / 4 * 0.1071**2


@pytest.mark.parametrize(
    "columns",
    [
        {"velocity": SPEEDS, "volume_flow": 9.0},
        {"volume_flow": SPEEDS * AREA},
        {"PostProc.Velocity": np.append(50, SPEEDS[1:])},
        {"HeatIn.Q": np.append(50, SPEEDS[1:]) * AREA},
    ],
)
def test_a_series_gives_the_peak_either_way_and_without_the_optimizers_dummy(columns):
    design = one_pipe().with_series("p", **columns)
    pipe = design.result()["pipes"]["p"]
    assert (pipe["peak_velocity"], pipe["measured"], pipe["advised_size"]) == (approx(2), True, 150)
    unread = design.result(read_pipe_series=False)["pipes"]["p"]
    assert (unread["peak_velocity"], unread["measured"]) == (near(0.5691), False)


@pytest.mark.parametrize(("spelling", "peak"), [("m/s", 2), ("l/s", 2000 * AREA)])
def test_a_profile_in_the_design_is_known_by_its_unit(spelling, peak):
    design = one_pipe(hourly("profile", [0, peak, 0], spelling))
    assert design.result()["pipes"]["p"]["peak_velocity"] == approx(2)


@pytest.mark.parametrize(
    ("heading", "peak", "speed"),
    [
        ("p velocity [m/s]", 2, 2),
        ("p Speed m/s", 2, 2),
        ("p volume flow (m³/h)", 7200 * AREA, 2),
        ("p|volume_flow", 2 * AREA, 2),
        ("p velocity [ft/s]", 2, None),
    ],
)
def test_a_file_may_hold_a_pipes_series(heading, peak, speed, tmp_path):
    path = tmp_path / "series.csv"
    frame(3, **{heading: [0, peak, 0]}).to_csv(path)
    design = one_pipe()
    result = evaluate(design.esdl(), frames=design.frames, time_series=path).to_dict()
    assert result["pipes"]["p"]["peak_velocity"] == near(speed or 0.5691)
    assert ("pipe_series_unread" in codes(result)) == (speed is None)


@pytest.mark.parametrize("hours", [24 * 14, range(0, 8760, 6), [*range(24), *range(24, 8760, 24)]])
def test_series_that_miss_the_real_peak_give_no_advice(hours):
    watts = np.linspace(1, 5 * KG_A_SECOND, len(frame(hours)))
    result = (
        one_pipe(diameter="DN40", price=500).with_series("homes", hours, heat_demand=watts).result()
    )
    assert (result["pipes"]["p"]["advised_size"], result["network"]["resizing_cost"]) == (
        None,
        None,
    )
    assert "understated" in message(result, "peaks_understated")
    assert "It needs at least DN100" in str(result["findings"])


def test_only_the_pipes_to_a_yearly_total_lack_advice():
    design = (
        fork().pipe("east", "fork", "e").consumer("school", "e", None, value("profile", 100, "MWh"))
    )
    advice = {key: pipe["advised_size"] for key, pipe in design.result()["pipes"].items()}
    assert (advice["main"], advice["east"], advice["south"]) == (None, None, 100)


@pytest.mark.parametrize(
    ("attributes", "carriers", "reason"),
    [
        ({"diameter": None}, CARRIERS, "have no bore"),
        ({"diameter": "VALUE_SPECIFIED", "innerDiameter": 0}, CARRIERS, "have no bore"),
        ({"length": None}, CARRIERS, "have no length"),
        ({"roughness": 0.2}, CARRIERS, "a roughness"),
        ({}, [carrier("HeatCommodity", id) for id in ("heat", "heat_ret")], "no temperature"),
        (
            {},
            [CARRIERS[0], carrier("HeatCommodity", "heat_ret", returnTemperature=75)],
            "no supply and return",
        ),
    ],
)
def test_what_is_lacking_gives_null_and_one_finding(attributes, carriers, reason):
    result = one_pipe(**attributes).result(carriers)
    assert (result["pipes"]["p"]["pressure_drop"], result["network"]["worst_pressure_drop"]) == (
        None,
        None,
    )
    assert reason in message(result, "pipes_not_checked")


def test_the_inner_diameter_goes_before_the_size():
    assert one_pipe(diameter="DN40", innerDiameter=0.1071).result()["pipes"]["p"][
        "peak_velocity"
    ] == near(0.5691)
    pipe = one_pipe(diameter=None, innerDiameter=0.2, price=1).result()["pipes"]["p"]
    assert (pipe["size"], pipe["resizing_cost"]) == (200, approx(1000 * (936.1 / 1355.3 - 1)))


@pytest.mark.parametrize(
    ("change", "unknown"),
    [
        (lambda design: design.pipe("ring", "n", "s"), {"north", "south", "ring"}),
        (lambda design: design.pipe("twin", "fork", "s"), {"south", "twin"}),
        (lambda design: design.source("second", "s"), {"main", "south"}),
        (lambda design: design.source("tank", "fork", kind="HeatStorage"), {"main"}),
        (lambda design: design.consumer("new", "s", None), {"main", "south"}),
        (lambda design: design.source("second", "works"), set()),
    ],
)
def test_a_flow_that_does_not_follow_from_the_peaks_is_unknown(change, unknown):
    result = change(fork()).result()
    found = {key for key, pipe in result["pipes"].items() if pipe["peak_velocity"] is None}
    assert found == unknown | {f"{key}_ret" for key in unknown}
    assert ("pipes_not_checked" in codes(result)) == bool(unknown)


@pytest.mark.parametrize(("link", "share"), [({}, 1), ({"kind": "HeatPump", "COP": 4}, 0.75)])
def test_the_load_passes_through_an_exchanger_or_a_heat_pump(link, share):
    design = Mains().source("plant", "a").pipe("p", "a", "b").link("station", "b", "c", **link)
    result = (
        design.pipe("q", "c", "d", line="low")
        .consumer("homes", "d", 5 * KG_A_SECOND, line="low")
        .result()
    )
    assert result["pipes"]["p"]["peak_velocity"] == near(0.5691 * share)
    assert result["pipes"]["p"]["advised_size"] is not None
    # 20 K in place of 30, and water of 983 kg/m3 in place of 975.
    assert result["pipes"]["q"]["peak_velocity"] == near(0.5691 * 1.5 * 975 / 983.4)
    assert [network["peak_load"] for network in result["networks"]] == approx(
        [5 * KG_A_SECOND * share, 5 * KG_A_SECOND]
    )
    assert result["network"]["peak_load"] == 5 * KG_A_SECOND


def test_a_cold_pipe_is_checked_too():
    cold = (
        carrier("HeatCommodity", "heat", supplyTemperature=10),
        carrier("HeatCommodity", "heat_ret", returnTemperature=16),
    )
    design = (
        Mains()
        .source("lake", "a")
        .pipe("p", "a", "b")
        .consumer("offices", "b", 5 * 4190 * 6, kind="CoolingDemand")
    )
    result = design.result(cold)
    assert result["pipes"]["p"]["peak_velocity"] == near(5 / 999.7 / AREA)
    assert result["energy"]["estimated_pipe_loss"] is None


def test_a_design_may_state_the_limits():
    design = one_pipe()
    esdl = design.esdl(outside=kpi_assumptions(max_velocity="0,5 m/s", max_pressure_drop=0.5))
    assert {"pipe_too_fast", "pressure_too_high"} <= codes(kpis(esdl, design.frames), "WARNING")
