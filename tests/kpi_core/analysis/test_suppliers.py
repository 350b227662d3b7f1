import numpy as np
import pandas as pd
import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.kpis.merit import flow_results, marginal_supplier, merit_order
from kpi_core.parameters import Parameters
from tests.support import plant
from tests.support.build import (
    MW,
    MWH,
    asset,
    carrier,
    costs,
    element,
    frame,
    hourly,
    inlet,
    system,
)
from tests.support.reference import DATA, EXAMPLE_ESDL, EXAMPLE_SERIES, needs_reference_data

SOURCES = (
    asset("GasHeater", inlet(carrier="gas"), id="boiler", power=5 * MW, efficiency=0.8),
    asset("HeatProducer", costs(variableOperational=(10, "EUR/MWh")), id="waste", power=2 * MW),
    asset("HeatingDemand", id="houses"),
)
GAS = carrier("GasCommodity", "gas", price=(40, "EUR/MWh"), emission=(200, "kg/MWh"))


def three_hours(gas=GAS):
    frames = {
        "waste": frame(3, heat_supplied=[0, MW, 2 * MW]),
        "boiler": frame(3, heat_supplied=[0, 0, 3 * MW]),
        "houses": frame(3, heat_demand=[0, MW, 4 * MW]),
    }
    return evaluate(system(*SOURCES, carriers=[gas]), frames=frames)


def test_the_merit_order_starts_with_the_cheapest():
    names = ("asset", "cost", "emission", "capacity", "cumulative_capacity")
    waste, boiler = ([step[n] for n in names] for step in three_hours().to_dict()["merit_order"])
    assert waste == approx(["waste", 10, None, 2 * MW, 2 * MW])
    assert boiler == approx(["boiler", 50, 250, 5 * MW, 7 * MW])


@pytest.mark.parametrize("brought", [75, None])
@pytest.mark.parametrize(("own_costs", "price"), [("", 40), (plant.per_mwh(55), 55)])
def test_an_import_stands_at_its_price_with_or_without_a_series(brought, own_costs, price):
    """The boiler's heat costs what its gas does: 30 EUR/MWh."""
    bought = asset("Import", plant.gives("heat", brought), own_costs, id="import")
    result = plant.run(plant.boiler(25), bought, plant.town(100), carriers={"heat": plant.heat(40)})
    order = [(step["asset"], step["cost"]) for step in result["merit_order"]]
    assert order == [("boiler", approx(30)), ("import", approx(price))]
    assert plant.opex(result) == 25 * 30 + 75 * price


@pytest.mark.parametrize("brought", [[75, 75], None])
def test_an_import_has_its_carriers_emission_with_or_without_a_series(brought):
    """Either way, 75 MWh of heat at 80 kg are 6 t."""
    bought = asset("Import", plant.gives("heat", brought), id="import")
    result = plant.run(bought, plant.town([75, 75]), carriers={"heat": plant.heat(40, 80)})
    assert [step["emission"] for step in result["merit_order"]] == approx([80])
    assert plant.tonnes(result) == 6


@pytest.mark.parametrize("brought", [100, None])
@pytest.mark.parametrize("kind", ["heat", "el"])
def test_an_imports_own_factor_counts_with_or_without_a_series(brought, kind):
    """100 MWh at 50 kg, and not at the 300 kg of the electricity's carrier."""
    factor = plant.relation("out", out=(50, "kg/MWh"))
    bought = asset("Import", plant.gives(kind, brought, id="out"), factor)
    users = [plant.town(100)] if kind == "heat" else [plant.heat_pump(400), plant.town(400)]
    result = plant.run(bought, *users)
    assert plant.tonnes(result) == 5
    assert result["allocation"]["town"]["emissions"] == approx(5)


@pytest.mark.parametrize("brought", [100, None])
def test_a_heat_pump_has_its_electricitys_emission_wherever_that_is_booked(brought):
    """300 kg/MWh at a COP of 4."""
    bought = asset("Import", plant.gives("el", brought))
    result = plant.run(bought, plant.heat_pump(400), plant.town(400))
    assert [step["emission"] for step in result["merit_order"]] == approx([75])
    assert plant.tonnes(result) == 30


def flows_of(*assets, **carriers):
    return evaluate(plant.design(*assets, **carriers)).flows()


def test_an_import_without_a_series_brings_each_steps_shortfall():
    """8,760 MWh a year are 1 MW. The town takes 1 and 3 MW, and the boiler gives 1 MW."""
    bought = asset("Import", plant.gives("heat"), id="import")
    town = plant.town([8760, 3 * 8760])
    flows = flows_of(plant.boiler([8760, 8760]), bought, town, heat=plant.heat(40, 80))
    imported = flows["suppliers"]["import"]
    assert imported["absolute_energy"] == approx([0, 2])
    assert imported["absolute_cost"] == approx([0, 80])
    assert imported["absolute_emission"] == approx([0, 160])
    assert flows["marginal"]["asset"] == ["boiler", "import"]
    assert flows["peak_supply"] == approx(3 * MW)


def test_fuel_counts_in_a_step_without_heat():
    """It burns 0.1 MWh on standby and then 1 MWh, at 30 EUR and 200 kg."""
    ports = plant.takes("gas", [876, 8760]), plant.gives("heat", [0, 8760])
    of_boiler = flows_of(asset("GasHeater", *ports), plant.town([0, 8760]))["suppliers"]["a"]
    assert of_boiler["absolute_cost"] == approx([3, 30])
    assert of_boiler["absolute_emission"] == approx([20, 200])
    assert of_boiler["specific_cost"] == approx([0, 30])


def test_a_heat_pump_that_takes_more_than_it_delivers_adds_no_capacity():
    ports = plant.takes("el"), plant.takes("low", 300), plant.gives("heat", 100)
    pump = asset("HeatPump", *ports, COP=4, power=MW)
    order = plant.run(plant.boiler(100, power=2 * MW), pump, plant.town(200))["merit_order"]
    assert [(step["capacity"], step["cumulative_capacity"]) for step in order] == [
        (2 * MW, 2 * MW),
        (0, 2 * MW),
    ]


def test_each_supplier_has_its_figures_in_each_step():
    flows = three_hours().flows()
    assert flows["start"][2] == "2019-01-01T02:00:00+00:00"
    assert flows["consumption"] == approx([0, 1, 4])
    assert (flows["peak_consumption"], flows["peak_supply"]) == approx((4 * MW, 5 * MW))
    assert flows["suppliers"]["boiler"] == {
        "absolute_energy": approx([0, 0, 3]),
        "specific_energy": [0, 0, 1],
        "absolute_cost": approx([0, 0, 150]),
        "specific_cost": approx([0, 0, 50]),
        "absolute_emission": approx([0, 0, 750]),
        "specific_emission": approx([0, 0, 250]),
    }


def test_the_dearest_that_runs_is_marginal():
    assert three_hours().flows()["marginal"] == {
        "asset": [None, "waste", "boiler"],
        "cost": approx([0, 10, 50]),
        "emission": approx([0, None, 250]),
    }


def test_a_price_over_time_changes_who_is_marginal():
    gas = element("carrier", "GasCommodity", hourly("cost", [40, 40, 4], "EUR/MWh"), id="gas")
    flows = three_hours(gas).flows()
    assert flows["suppliers"]["boiler"]["specific_cost"] == approx([0, 0, 5])
    assert flows["marginal"]["asset"] == [None, "waste", "waste"]


def test_series_with_other_steps_share_one_axis():
    frames = {
        "waste": frame([0, 2], heat_supplied=[MW, 2 * MW]),
        "boiler": frame(4, heat_supplied=MW),
    }
    flows = evaluate(system(*SOURCES, carriers=[GAS]), frames=frames).flows()
    assert flows["hours"] == [1] * 4
    assert flows["suppliers"]["waste"]["absolute_energy"] == approx([1, 1, 2, 2])


def test_without_series_there_are_no_flows():
    assert evaluate(system(*SOURCES, carriers=[GAS])).flows() is None


def test_a_years_flows_add_up_to_the_yearly_figures():
    evaluation = evaluate(EXAMPLE_ESDL.read_bytes(), Parameters(), time_series=EXAMPLE_SERIES)
    result, suppliers = evaluation.to_dict(), evaluation.flows()["suppliers"]
    assert len(suppliers) == 3
    for key, supplier in suppliers.items():
        energy, money = result["asset_energy"][key], result["asset_financials"][key]
        cost = money["variable_operational_cost"] + money["variable_maintenance_cost"]
        assert sum(supplier["absolute_energy"]) == approx(energy["supply"] / MWH)
        assert sum(supplier["absolute_cost"]) == approx(cost)
        assert sum(filter(None, supplier["absolute_emission"])) == approx(
            (energy["emissions"] or 0) * 1e3
        )


def test_of_equals_the_first_is_marginal_and_an_unknown_cost_never_is():
    flows = flow_results([[1, 1, 1], [0, 0, 1]], [-5, -5, np.nan], [1, 2, 3])
    assert [list(column) for column in marginal_supplier(flows)] == [[0, -1], [-5, 0], [1, 0]]


@needs_reference_data
def test_deflex_gives_the_same_from_its_own_flows():
    folder = DATA / "deflex" / "single_48"
    plants = pd.read_csv(folder / "merit_order_from_results.csv", index_col=2)
    theirs = pd.read_csv(folder / "flow_results.csv", header=list(range(6)), index_col=0)

    def table(quantity, form):
        return theirs[quantity][form]["trsf"]["pp"].droplevel(1, axis=1)[plants.index].to_numpy()

    flows = flow_results(table("values", "absolute"), plants.costs_total, plants.spec_emission)
    for name, ours in flows._asdict().items():
        form, quantity = name.replace("energy", "values").split("_")
        assert ours == approx(table(quantity, form)), name
    marginal, key_values = marginal_supplier(flows), pd.read_csv(folder / "key_values.csv")
    assert marginal.cost == approx(key_values.mcp)
    assert marginal.emission == approx(key_values.emissions_most_expensive_pp)
    order, capacity = merit_order(plants.costs_total[::-1], plants.capacity[::-1])
    assert list(order) == [4, 3, 2, 1, 0]
    assert capacity / 1000 == approx(plants.capacity_cum)


@pytest.mark.parametrize("trace", [1e-3, -1e-3])
def test_a_solvers_trace_of_power_does_not_make_a_source_marginal(trace):
    frames = {"waste": frame(2, heat_supplied=MW), "boiler": frame(2, heat_supplied=[trace, MW])}
    flows = evaluate(system(*SOURCES, carriers=[GAS]), frames=frames).flows()
    assert flows["marginal"]["asset"] == ["waste", "boiler"]


def test_a_source_that_never_runs_has_the_place_that_its_prices_give_it():
    frames = {"waste": frame(2, heat_supplied=0), "boiler": frame(2, heat_supplied=0)}
    order = evaluate(system(*SOURCES, carriers=[GAS]), frames=frames).to_dict()["merit_order"]
    assert [step["cost"] for step in order] == approx([10, 50])
    assert order[1]["emission"] == approx(250)


def test_a_fuel_without_a_price_is_not_free():
    order = three_hours(carrier("GasCommodity", "gas")).to_dict()["merit_order"]
    assert {step["asset"]: step["cost"] for step in order} == approx({"waste": 10, "boiler": None})
