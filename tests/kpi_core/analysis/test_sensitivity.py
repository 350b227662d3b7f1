import random

import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Parameters
from tests.support.build import MW, asset, carrier, costs, frame, inlet, system, value
from tests.support.plans import random_plan


def evaluated(capex=1.0, energy_price=1.0, technical_lifetime=1.0, **parameters):
    """The design as a planner would edit it for each input."""
    boiler = costs(
        investment=(500 * capex, "kEUR"),
        fixedMaintenance=(2, "%"),
        fixedOperational=(7000, "EUR/yr"),
        variableMaintenance=(2, "EUR/MWh"),
        variableOperational=(3 * energy_price, "EUR/MWh"),
    )
    own_rate = max(0, parameters.get("discount_rate", 5) - 2)
    pipe = costs(value("discountRate", own_rate, "%"), installation=(200 * capex, "kEUR"))
    design = system(
        asset(
            "GasHeater",
            boiler,
            inlet(carrier="gas"),
            efficiency=0.9,
            technicalLifetime=18 * technical_lifetime,
        ),
        asset("Pipe", pipe, id="pipe", technicalLifetime=25 * technical_lifetime),
        asset("HeatingDemand", id="houses"),
        carriers=[carrier("GasCommodity", "gas", price=(30 * energy_price, "EUR/MWh"))],
    )
    frames = {"a": frame(2, heat_supplied=MW), "houses": frame(2, heat_demand=0.9 * MW)}
    return evaluate(design, Parameters(**parameters), frames=frames)


OUTCOMES = ("npv", "lcoe", "break_even_tariff")
RANGES = {
    "discount_rate": (0, 9),
    "system_lifetime": (12.5, 50),
    "technical_lifetime": (0.5, 2),
    "capex": (0.7, 1.5),
    "energy_price": (0.5, 3),
}


@pytest.mark.parametrize("round_up", [True, False])
def test_each_end_of_the_tornado_is_what_a_new_calculation_gives(round_up):
    tornado = evaluated(round_up_replacement=round_up).sensitivity(RANGES, scenarios=1)["tornado"]
    assert {bar["input"] for bar in tornado} == set(RANGES)
    for bar in tornado:
        for end, setting in enumerate(bar["range"]):
            again = evaluated(round_up_replacement=round_up, **{bar["input"]: setting}).to_dict()
            for kpi in OUTCOMES:
                assert bar[kpi][end] == approx(again["financials"][kpi]), (bar["input"], kpi)
    widths = [abs(bar["npv"][1] - bar["npv"][0]) for bar in tornado]
    assert widths == sorted(widths, reverse=True)


def test_a_scenario_changes_all_inputs_at_once():
    highs = {name: high for name, (_, high) in RANGES.items()}
    found = evaluated().sensitivity({name: (high, high) for name, high in highs.items()}, 3)
    again = evaluated(**highs).to_dict()["financials"]
    for kpi in OUTCOMES:
        assert found["percentiles"][kpi]["p50"] == approx(again[kpi])


def test_the_percentiles_are_those_of_an_even_draw_and_follow_the_seed():
    plant = evaluate(system(asset("HeatProducer", costs(investment=(1000, "EUR")))))
    first, again, other = (plant.sensitivity({"capex": (1, 2)}, seed=n) for n in (1, 1, 2))
    assert first["percentiles"]["npv"] == approx({"p10": 1100, "p50": 1500, "p90": 1900}, rel=0.01)
    assert first["percentiles"]["lcoe"] == dict.fromkeys(("p10", "p50", "p90"))
    assert first == again
    assert first["percentiles"] != other["percentiles"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"ranges": {"colour": (0, 1)}}, "'colour' cannot be varied"),
        ({"ranges": {"capex": (2, 1)}}, "capex must rise"),
        ({"ranges": {"discount_rate": (1, float("nan"))}}, "discount_rate must rise"),
        ({"scenarios": 10**9}, "1,000,000 scenarios"),
    ],
)
def test_a_bad_request_names_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        evaluated().sensitivity(**arguments)


@pytest.mark.parametrize("seed", range(12))
def test_a_scenario_of_a_phased_plan_is_what_a_new_calculation_gives(seed):
    plan, draw = random_plan(seed), random.Random(seed)
    inputs = {
        "discount_rate": draw.uniform(4, 9),
        "system_lifetime": draw.uniform(8, 50),
        "technical_lifetime": draw.uniform(0.5, 2),
        "capex": draw.uniform(0.5, 2),
        "energy_price": draw.uniform(0.5, 2),
        "inflation": draw.uniform(-1, 5),
        "connection_share": draw.uniform(30, 100),
    }
    found = plan.evaluated().sensitivity(
        {name: (column, column) for name, column in inputs.items()}, 2
    )
    again = plan.changed(**inputs).evaluated().to_dict()["financials"]
    for kpi in OUTCOMES:
        assert found["percentiles"][kpi]["p50"] == approx(again[kpi], rel=1e-9), kpi


def test_inflation_and_the_connection_share_are_among_the_examples_once_they_are_set():
    def ranges(**parameters):
        tornado = evaluated(**parameters).sensitivity(scenarios=1)["tornado"]
        return {bar["input"]: bar["range"] for bar in tornado}

    assert set(ranges()) == {*RANGES, "heat_demand"}
    assert ranges(heat_tariff=100)["heat_tariff"] == approx([90, 110])
    growing = ranges(inflation=2, connection_ramp=(40, 80))
    assert (growing["inflation"], growing["connection_share"]) == ([1, 3], [60, 100])
