"""What is bought, sold and lost. A carrier is paid once, and emits once."""

import pytest
from pytest import approx

from tests.support.build import (
    MW,
    asset,
    codes,
    element,
    frame,
    hourly,
    message,
    value,
)
from tests.support.plant import (
    balance,
    boiler,
    chp,
    electricity,
    flows,
    gives,
    heat,
    heat_pump,
    kg_per_mwh,
    lcoe,
    opex,
    per_mwh,
    run,
    takes,
    tonnes,
    town,
    turbine,
    warnings,
)


def grid(mwh=None, *inner, on="el", id="grid"):
    return asset("Import", gives(on, mwh), *inner, id=id)


def export(mwh=None, *inner, on="el", id="export"):
    return asset("Export", takes(on, mwh), *inner, id=id)


def test_losses_are_no_consumption_and_pay_no_tariff():
    result = run(boiler(10_000), town(8000), asset("Losses", takes("heat", 2000)), heat_tariff=50)
    assert (balance(result, "consumption"), balance(result, "network_loss")) == (8000, 2000)
    assert (result["energy"]["efficiency"], lcoe(result), kg_per_mwh(result)) == (
        approx(0.8),
        37.5,
        250,
    )
    assert result["business_case"]["revenue"] == approx(400_000)


@pytest.mark.parametrize("sold", [4000, None])
def test_an_export_earns_its_carriers_price_and_emits_nothing(sold):
    result = run(chp(5000), town(5000), export(sold))
    assert (opex(result), tonnes(result)) == (300_000 - 400_000, 2000)
    assert (lcoe(result), kg_per_mwh(result)) == (-20, 2_000_000 / 9000)


@pytest.mark.parametrize("delivered", [1000, None])
@pytest.mark.parametrize(
    ("own_costs", "price"), [("", 100), (per_mwh(80), 80)], ids=["carrier", "own"]
)
def test_an_import_is_paid_once_and_its_own_price_goes_first(delivered, own_costs, price):
    result = run(grid(delivered, own_costs), heat_pump(4000), town(4000))
    assert (opex(result), tonnes(result), warnings(result)) == (1000 * price, 300, set())


@pytest.mark.parametrize("delivered", [1000, 600, None])
def test_a_producer_without_costs_is_the_grid(delivered):
    result = run(asset("ElectricityProducer", gives("el", delivered)), heat_pump(4000), town(4000))
    assert (opex(result), tonnes(result)) == (100_000, 300)


def test_measured_imports_each_pay_their_own_price():
    result = run(grid(600, per_mwh(50)), grid(400, id="other"), heat_pump(4000))
    assert opex(result) == 600 * 50 + 400 * 100


def test_an_import_that_brings_less_than_is_used_warns():
    result = run(grid(600), heat_pump(4000))
    assert (opex(result), warnings(result)) == (60_000, {"import_too_low"})


def test_imported_heat_is_paid_with_its_loss():
    result = run(grid(1000, on="heat"), town(900), carriers={"heat": heat(45, 90)})
    assert (lcoe(result), kg_per_mwh(result), balance(result, "network_loss")) == (50, 100, 100)


def with_factor(*assets, price=100):
    return run(*assets, carriers={"el": electricity(price)}, electricity_emission_factor=300)


@pytest.mark.parametrize(("supply", "bought"), [(1000, 0), (400, 600), (1500, 0)])
def test_own_supply_without_dates_is_set_off_by_the_year(supply, bought):
    result = with_factor(turbine(supply, 50_000), heat_pump(4000), town(4000))
    assert (opex(result), tonnes(result)) == (50_000 + 100 * bought, 0.3 * bought)
    assert "set_off_by_year" in codes(result)
    assert ("surplus_not_sold" in codes(result)) == (supply > 1000)


def test_own_supply_with_dates_is_set_off_step_by_step():
    result = with_factor(turbine([2000, 0]), heat_pump([4000, 4000]), price=[10, 60])
    assert (opex(result), tonnes(result)) == (1000 + 500 * 60, 150)
    assert "set_off_by_year" not in codes(result)


@pytest.mark.parametrize(
    "ports",
    [[takes("el", [1000, -800])], [takes("el", [1000, 0]), gives("el", [0, 800])]],
    ids=["net", "two"],
)
def test_a_battery_moves_purchases_to_the_cheap_hour(ports):
    result = with_factor(asset("Battery", *ports), heat_pump([0, 4000]), price=[10, 60])
    assert (opex(result), tonnes(result)) == (500 * 10 + 100 * 60, 600 * 0.3)


def test_a_chp_feeds_a_heat_pump_that_has_no_electricity_port():
    pump = asset("HeatPump", gives("heat", 2000), COP=4)
    result = run(chp(500), pump, town(2500))
    assert (opex(result), tonnes(result)) == (30_000 + 100 * 100, 200 + 30)


def test_gas_from_an_own_plant_is_not_bought_again():
    digester = asset("FermentationPlant", takes("wood"), gives("gas", 400), efficiency=0.5)
    assert opex(run(digester, boiler(1000))) == 800 * 20 + 600 * 30


def test_a_carriers_price_may_stand_in_its_profile():
    gas = element("carrier", "GasCommodity", value("profile", 30, "EUR/MWh"), id="gas")
    assert opex(run(boiler(5000), town(5000), carriers={"gas": gas})) == 150_000


def test_a_price_over_time_may_stand_in_the_profile_too():
    gas = element("carrier", "GasCommodity", hourly("profile", [10, 40], "EUR/MWh"), id="gas")
    assert opex(run(boiler([1000, 3000]), carriers={"gas": gas})) == 500 * 10 + 1500 * 40


def test_an_import_without_a_series_brings_what_the_measured_ones_do_not():
    result = run(grid(600, per_mwh(50)), grid(id="rest"), heat_pump(4000))
    assert (opex(result), tonnes(result), warnings(result)) == (600 * 50 + 400 * 100, 300, set())
    assert flows(result, "rest") == {"import electricity": 400}


def test_an_export_without_a_series_takes_what_the_measured_ones_do_not():
    assert flows(run(chp(500), export(100), export(id="rest")), "rest") == {
        "export electricity": 300
    }


def test_imports_with_their_own_prices_and_no_series_get_equal_parts_and_a_warning():
    result = run(grid(None, per_mwh(50)), grid(id="other"), heat_pump(4000))
    assert (opex(result), warnings(result)) == (500 * 50 + 500 * 100, {"trade_shared"})


def test_an_import_without_any_price_says_so():
    result = run(grid(1000), heat_pump(4000), carriers={"el": electricity()})
    assert "Import 'grid'" in message(result, "fuel_not_priced")


@pytest.mark.parametrize("shape", [lambda mwh: mwh, lambda mwh: [mwh, mwh]], ids=["year", "steps"])
def test_what_is_bought_beside_an_export_emits_in_full(shape):
    result = with_factor(turbine(shape(4000)), export(shape(4000)), heat_pump(shape(4000)))
    assert (opex(result), tonnes(result)) == (1000 + 100_000 - 400_000, 300)


@pytest.mark.parametrize(
    ("others", "euro"),
    [
        ([], -(1000 * 10 + 200 * 60)),
        ([heat_pump([4000, 4000])], 300 * 60 - 500 * 10),
        ([heat_pump([4000, 4000]), grid([0, 600])], 300 * 60 - 500 * 10),
    ],
    ids=["alone", "with a user", "with an import"],
)
def test_an_export_without_a_series_earns_the_price_of_its_hours(others, euro):
    result = with_factor(turbine([2000, 400]), export(), *others, price=[10, 60])
    assert opex(result) == 1000 + euro


def test_an_export_that_follows_from_yearly_figures_earns_the_mean_price():
    result = with_factor(turbine(1000), export(), price=[10, 60])
    assert (opex(result), "price_averaged" in codes(result)) == (1000 - 35_000, True)


@pytest.mark.parametrize("delivered", [[0, 2000], None])
@pytest.mark.parametrize("source", ["Import", "ElectricityProducer"])
@pytest.mark.parametrize(
    ("high", "low"),
    [(([10, 60], 300), ()), (([10, 60], 300), (99, 500)), ((), ([10, 60], 300))],
    ids=["outside", "both", "inside"],
)
def test_behind_a_transformer_the_carrier_from_outside_is_paid(high, low, source, delivered):
    result = run(
        asset(source, gives("high", delivered), id="grid"),
        asset("Transformer", takes("high"), gives("el"), id="transformer"),
        heat_pump([0, 8000]),
        carriers={"high": electricity(*high, id="high"), "el": electricity(*low)},
    )
    assert (opex(result), tonnes(result)) == (60_000, 300)


def test_losses_of_electricity_are_paid_for_and_are_its_network_loss():
    result = run(heat_pump(4000), asset("Losses", takes("el", 50)))
    assert (opex(result), balance(result, "network_loss", "electricity")) == (105_000, 50)


@pytest.mark.parametrize("name", ["Production", "Consumption", "electricity_consumption"])
def test_any_known_name_will_do_at_the_boundary(name):
    series = {id: frame(**{name: megawatts * MW}) for id, megawatts in (("grid", 3), ("export", 1))}
    result = run(grid(), export(), frames=series)
    assert (opex(result), warnings(result)) == (2 * 8760 * 100, set())


def test_a_second_series_for_an_import_warns():
    result = run(grid(), frames={"grid": frame(Consumption=2 * MW, Production=MW)})
    assert (opex(result), warnings(result)) == (8760 * 100, {"profile_ignored"})
