import numpy as np
import pytest
from pytest import approx

from tests.support.build import (
    MW,
    asset,
    carrier,
    codes,
    costs,
    element,
    frame,
    inlet,
    kpis,
    message,
    outlet,
    result_profile,
    system,
    unit,
)


def only_asset(*inner, frames=None, **parameters):
    result = kpis(system(*inner), frames, **parameters)
    return result["asset_financials"]["a"], result


@pytest.mark.parametrize(
    ("esdl_class", "size", "price", "expected"),
    [
        ("HeatStorage", {"volume": 1000}, (800, "EUR/m3"), 800_000),
        ("ATES", {"maxDischargeRate": 4.01e6, "maxChargeRate": 1}, (233_359, "EUR/MW"), 935_769.59),
        ("HeatStorage", {"maxChargeRate": 2e6}, (10, "EUR/kW"), 20_000),
        ("Battery", {"capacity": 7.2e9}, (300, "EUR/kWh"), 600_000),
        ("Pipe", {"length": 1000}, (0.1, "EUR/km"), 0.10),
        ("ElectricityCable", {"length": 50}, (2, "kEUR/m"), 100_000),
        ("HeatExchange", {"capacity": 2e6}, (5, "kEUR/MW"), 10_000),
        ("GeothermalSource", {"power": 1e6, "aggregationCount": 3}, (100, "EUR/MW"), 300),
        ("ATES", {"maxDischargeRate": 1e6, "aggregationCount": 2}, (100, "EUR/MW"), 200),
        ("HeatProducer", {"power": 1e6, "aggregationCount": 3}, (100, "EUR/MW"), 100),
        ("HeatProducer", {"aggregationCount": 3}, (100, "EUR"), 300),
        ("HeatProducer", {}, (100, None), 100),
        ("HeatProducer", {}, (-2, "MEUR"), -2e6),
        ("Joint", {}, (40, "EUR"), 40),
        ("Building", {}, (70, "EUR"), 70),
    ],
)
def test_an_investment_is_price_times_basis(esdl_class, size, price, expected):
    money, result = only_asset(asset(esdl_class, costs(investment=price), **size))
    assert money["investment_cost"] == approx(expected)
    assert result["financials"]["capex"]["All"] == approx(expected)


def test_a_unit_may_be_given_by_reference():
    units = element(
        "quantityAndUnits", "QuantityAndUnits", unit("EUR/kW", "quantityAndUnit", id="u")
    )
    reference = element("profileQuantityAndUnit", "QuantityAndUnitReference", reference="u")
    price = element("investmentCosts", "SingleValue", reference, value=100)
    result = kpis(system(asset("HeatProducer", costs(price), power=MW), information=units))
    assert result["financials"]["capex"]["Production"] == approx(100_000)


def test_a_number_may_be_written_as_a_child_element():
    price = element("investmentCosts", "SingleValue", "<value>500</value>")
    money, _ = only_asset(asset("Pipe", "<aggregationCount>3</aggregationCount>", costs(price)))
    assert money["investment_cost"] == 1500


def test_an_old_file_states_the_unit_in_the_profile_type():
    price = element("investmentCosts", "SingleValue", value=3, profileType="MONEY_IN_EUR_PER_KW")
    money, _ = only_asset(asset("HeatProducer", costs(price), power=MW))
    assert money["investment_cost"] == approx(3000)


def test_a_source_sized_by_the_old_optimizer_states_its_total_power():
    prices = costs(investment=(100, "EUR/MW"), installation=(10, "EUR"))
    port = outlet(result_profile("Heat_flow"))
    source = asset("GeothermalSource", port, prices, power=3 * MW, aggregationCount=3)
    money, _ = only_asset(source, frames={"a": frame(heat_supplied=MW)})
    assert (money["investment_cost"], money["installation_cost"]) == approx((300, 30))


@pytest.mark.parametrize(
    ("price", "expected"),
    [
        ((100, "EUR"), 100),
        ((100, "EUR/yr"), 100),
        ((100, "EUR/month"), 1200),
        ((1, "EUR/day"), 365),
        ((2, "EUR/kW/month"), 24_000),
        ((2.5, "%"), 30),
    ],
)
def test_a_fixed_cost_is_scaled_to_a_year(price, expected):
    prices = costs(fixedMaintenance=price, investment=(1000, "EUR"), installation=(200, "EUR"))
    money, _ = only_asset(asset("HeatProducer", prices, power=MW))
    assert money["fixed_maintenance_cost"] == approx(expected)


def test_the_combined_fields_count_as_operational_and_marginal_costs_not_at_all():
    prices = costs(
        fixedOperational=(1, "EUR"),
        fixedOperationalAndMaintenance=(2, "EUR"),
        variableOperationalAndMaintenance=(4, "EUR"),
        variableMaintenance=(8, "EUR"),
        marginal=(16, "EUR"),
    )
    money, result = only_asset(asset("Pipe", prices))
    assert (money["fixed_operational_cost"], money["variable_operational_cost"]) == (3, 4)
    assert result["financials"]["opex"]["Transport"] == 15
    assert not codes(result, "WARNING")


DANGLING = element("profileQuantityAndUnit", "QuantityAndUnitReference", reference="nowhere")
NO_PER_UNIT = unit("EUR", perMultiplier="MEGA")


@pytest.mark.parametrize(
    ("prices", "code", "cause"),
    [
        (costs(investment=(9, "EUR/MW")), "cost_basis_missing", "no power"),
        (costs(investment=(9, "EUR/m")), "cost_basis_missing", "no length"),
        (costs(investment=(9, "EUR/MWh")), "cost_basis_missing", "no storage capacity"),
        (costs(variableOperational=(9, "EUR/MWh")), "cost_basis_missing", "no series"),
        (costs(fixedOperational=(9, "%")), "cost_basis_missing", "no investment"),
        (costs(investment=(9, "USD")), "cost_unusable", "not in euro"),
        (costs(investment=(9, "EUR/yr")), "cost_unusable", "EURO per YEAR"),
        (costs(installation=(9, "%")), "cost_unusable", "does not suit"),
        (costs(investment=(9, "EUR/m2")), "cost_basis_missing", "Set surfaceArea"),
        (costs(variableOperational=(9, "EUR/MWh/month")), "cost_unusable", "does not suit"),
        (costs(investment=("1,5", "EUR")), "cost_unusable", "'1,5'"),
        (costs(investment=("NaN", "EUR")), "cost_unusable", "'NaN'"),
        (costs(decommissioning=(9, "EUR/yr")), "cost_unusable", "does not suit"),
        (costs(insurance=(9, "EUR")), "cost_unusable", "no cost type"),
        (
            costs(element("investmentCosts", "SingleValue", DANGLING, value=9)),
            "cost_unusable",
            "reference",
        ),
        (
            costs(element("investmentCosts", "SingleValue", NO_PER_UNIT, value=9)),
            "cost_unusable",
            "perUnit",
        ),
        (costs(element("investmentCosts", "DateTimeProfile")), "cost_unusable", "DateTimeProfile"),
        ('<costInformation href="other.esdl#costs"/>', "cost_unusable", "another file"),
    ],
)
def test_a_cost_that_cannot_be_counted_is_zero_with_a_warning(prices, code, cause):
    money, result = only_asset(asset("HeatProducer", prices, name="Plant"))
    [finding] = [item for item in result["findings"] if item["code"] == code]
    assert money["tco"] == 0
    assert (finding["severity"], finding["object_id"]) == ("WARNING", "a")
    assert "Plant" in finding["message"]
    assert cause in finding["message"]


@pytest.mark.parametrize("esdl_class", ["Battery", "HybridHeatPump"])
def test_an_asset_without_costs_costs_nothing_and_says_so(esdl_class):
    money, result = only_asset(asset(esdl_class))
    assert money["npv"] == 0
    assert "no_costs" in codes(result, "WARNING")


PER_MWH = costs(variableOperational=(10, "EUR/MWh"))


@pytest.mark.parametrize(("hours", "warnings"), [(8760, set()), (24, {"short_period"})])
def test_a_variable_cost_is_on_power_and_not_on_the_first_column(hours, warnings):
    series = frame(hours, mass_flow=6.0, heat_supply_set_point=-2 * MW, heat_supplied=MW)
    money, result = only_asset(asset("HeatProducer", PER_MWH), frames={"a": series})
    assert money["variable_operational_cost"] == approx(87_600)
    assert codes(result, "WARNING") == warnings


@pytest.mark.parametrize(
    ("esdl_class", "attributes", "series", "mean_priced_mw"),
    [
        ("HeatingDemand", {}, {"heat_demand": MW}, 1),
        ("GasHeater", {"efficiency": 0.5}, {"heat_supplied": MW}, 1),
        ("GeothermalSource", {"COP": 10}, {"heat_supplied": MW}, 0.1),
        ("GeothermalSource", {}, {"heat_supplied": MW}, 1),
        ("HeatPump", {"COP": 4}, {"heat_supplied": MW}, 0.25),
        ("HeatPump", {"COP": 4}, {"heat_supplied": MW, "electricity_consumption": 0.3 * MW}, 0.3),
        ("HeatPump", {}, {"heat_supplied": MW}, 1),
        ("ElectricBoiler", {"efficiency": 0.8}, {"heat_supplied": MW}, 1.25),
        ("HeatExchange", {}, {"heat_power_secondary": -MW, "electricity_consumption": 1.0}, 1),
        ("Pump", {}, {"electricity_consumption": 0.1 * MW}, 0.1),
    ],
)
def test_each_kind_of_asset_has_its_priced_energy(esdl_class, attributes, series, mean_priced_mw):
    money, _ = only_asset(asset(esdl_class, PER_MWH, **attributes), frames={"a": frame(**series)})
    assert money["variable_operational_cost"] == approx(87_600 * mean_priced_mw)


def test_geothermal_cost_can_be_put_on_heat_as_the_optimizer_does():
    source, series = asset("GeothermalSource", PER_MWH, COP=10), {"a": frame(heat_supplied=MW)}
    _, as_documented = only_asset(source, frames=series)
    money, as_optimizer = only_asset(source, frames=series, geothermal_cost_per_heat=True)
    assert money["variable_operational_cost"] == approx(87_600)
    assert "geothermal_cost_basis" in codes(as_documented) - codes(as_optimizer)


def test_a_store_pays_for_charging_and_for_discharging():
    power = np.zeros(8761)
    power[[5, 9]] = MW, -MW
    money, _ = only_asset(asset("HeatStorage", PER_MWH), frames={"a": frame(8761, Heat_flow=power)})
    assert money["variable_operational_cost"] == approx(20)


def test_the_heat_that_a_pipe_carries_is_never_priced():
    money, result = only_asset(asset("Pipe", PER_MWH), frames={"a": frame(Heat_flow=MW)})
    assert money["variable_operational_cost"] == 0
    assert "cost_basis_missing" in codes(result, "WARNING")


def boiler_cost(gas, *inner, **parameters):
    """A boiler that takes in 1 MW of gas."""
    boiler = asset("GasHeater", inlet(carrier="gas" if gas else None), *inner, efficiency=0.9)
    esdl = system(boiler, carriers=[gas] if gas else [])
    result = kpis(esdl, {"a": frame(heat_supplied=0.9 * MW)}, **parameters)
    return result["asset_financials"]["a"]["variable_operational_cost"], result


def test_fuel_volume_follows_the_energy_content():
    per_m3 = costs(variableOperational=(0.5, "EUR/m3"))
    stated, _ = boiler_cost(carrier("EnergyCarrier", "gas", content=(40, "MJ/m3")), per_m3)
    assumed, result = boiler_cost(None, per_m3)
    assert stated == approx(0.5 * 31_536_000 / 40)
    assert assumed == approx(0.5 * 31_536_000 / 34.47)
    assert "energy_content_assumed" in codes(result)


@pytest.mark.parametrize(
    ("gas", "eur_per_mwh"),
    [
        (carrier("GasCommodity", "gas", price=(30, "EUR/MWh")), 30),
        (carrier("EnergyCarrier", "gas", price=(0.4, "EUR/m3"), content=(36, "MJ/m3")), 40),
        (carrier("EnergyCarrier", "gas", price=(1, "EUR/kg"), content=(50, "MJ/kg")), 72),
        (carrier("EnergyCarrier", "gas", name="Hout voor warmte", price=(20, "EUR/MWh")), 20),
        (carrier("EnergyCarrier", "gas", name="Wood", stateOfMatter="SOLID"), 0),
        (carrier("ElectricityCommodity", "gas", price=(100, "EUR/MWh")), 55),
        (carrier("GasCommodity", "gas"), 55),
        (None, 55),
    ],
)
def test_the_fuel_is_paid_at_the_carriers_price_or_else_the_parameters(gas, eur_per_mwh):
    cost, _ = boiler_cost(gas, PER_MWH, gas_price=55, electricity_price=999)
    assert cost == approx(0.9 * 87_600 + 8760 * eur_per_mwh)


def test_a_carrier_price_that_cannot_be_read_warns():
    cost, result = boiler_cost(carrier("GasCommodity", "gas", price=(30, "EUR")))
    assert cost == 0
    assert "not per energy" in message(result, "carrier_value_unusable")


def test_a_heat_pump_without_a_power_port_buys_the_files_only_electricity():
    grid = carrier("ElectricityCommodity", "grid", price=(100, "EUR/MWh"))
    esdl, series = system(asset("HeatPump", COP=4), carriers=[grid]), {"a": frame(heat_supplied=MW)}
    assumed, chosen = kpis(esdl, series), kpis(esdl, series, electricity_price=40)
    assert assumed["financials"]["opex"]["All"] == approx(219_000)
    assert chosen["financials"]["opex"]["All"] == approx(87_600)
    assert "carrier_assumed" in codes(assumed) - codes(chosen)


def test_a_four_port_heat_pump_pays_for_the_heat_that_it_takes():
    ports = [inlet(carrier="hot"), inlet(carrier="waste", name="PrimIn"), outlet(), outlet()]
    heat = [
        carrier("HeatCommodity", "waste", price=(4, "EUR/MWh")),
        carrier("HeatCommodity", "hot"),
    ]
    esdl = system(asset("HeatPump", *ports, COP=4), carriers=heat)
    result = kpis(esdl, {"a": frame(heat_supplied=MW)})
    assert result["financials"]["opex"]["Conversion"] == approx(4 * 0.75 * 8760)
