"""What ports without a carrier carry, and which flows share a grid."""

import pytest

from tests.support.build import (
    asset,
)
from tests.support.plant import (
    balance,
    electricity,
    flows,
    gives,
    lcoe,
    opex,
    per_mwh,
    run,
    takes,
    tonnes,
    town,
    yearly_cost,
)


def test_a_port_without_a_carrier_has_that_of_its_line():
    result = run(
        asset("Import", per_mwh(80), gives(None, 1000, id="grid"), id="import"),
        asset("ElectricityCable", takes(connectedTo="grid"), gives(id="cable"), id="c"),
        asset("HeatPump", takes("el", connectedTo="cable"), gives("heat", 4000), COP=4),
        town(4000),
    )
    assert (opex(result), tonnes(result), balance(result, "production")) == (80_000, 300, 0)


def test_without_carriers_a_line_carries_what_its_ends_call_for():
    result = run(
        asset("PVPanel", yearly_cost(500), gives(None, 400, id="panels"), id="pv"),
        asset("HeatPump", takes(connectedTo="panels"), gives(None, 4000, id="warm"), COP=4),
        asset("HeatingDemand", takes(None, 4000, connectedTo="warm"), id="town"),
        asset("GenericProducer", yearly_cost(900), gives(None, 300, id="chilled"), id="lake"),
        asset("CoolingDemand", takes(None, 300, connectedTo="chilled"), id="offices"),
        electricity_price=100,
    )
    assert flows(result) == {"production heat": 4000, "fuel electricity": 1000}
    assert (balance(result, "network_loss"), balance(result, "network_loss", "cold")) == (0, 0)
    assert lcoe(result) == (500 + 600 * 100) / 4000


def test_without_carriers_a_cooled_building_gives_heat_to_the_network_that_it_is_on():
    result = run(
        asset("HeatProducer", gives(None, 700, id="warm")),
        asset("HeatingDemand", takes(None, 900, connectedTo="warm"), id="town"),
        asset("CoolingDemand", takes(None, 300, connectedTo="warm"), id="offices"),
    )
    assert (balance(result, "recovered"), balance(result, "network_loss")) == (300, 100)


def test_a_fuel_without_a_port_comes_from_the_only_grid_of_its_kind():
    result = run(
        asset("Import", gives("high", 1000), id="import"),
        asset("Transformer", takes("high"), gives("el"), id="transformer"),
        asset("HeatPump", gives("heat", 4000), COP=4),
        carriers={"high": electricity(80, id="high")},
        electricity_price=100,
    )
    assert opex(result) == 80_000


@pytest.mark.parametrize("esdl_class", ["XToPower", "CAES", "PumpedHydroPower"])
def test_what_gives_electricity_by_its_class_gives_no_heat(esdl_class):
    assert run(asset(esdl_class, gives(None, 100)))["asset_energy"]["a"]["carrier"] == "electricity"


def test_a_fuel_that_a_plant_names_comes_from_that_carriers_grid():
    plant = asset("PowerPlant", gives("el", 400), efficiency=0.4, energyCarrier="wood")
    assert opex(run(plant, asset("Import", gives("wood", 1000), id="import"))) == 20_000
