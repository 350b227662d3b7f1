"""Systems that are built by hand, or changed after loading."""

import copy
from dataclasses import asdict, replace

import pytest
from pytest import approx

from kpicalculator import (
    Asset,
    AssetType,
    CalculationError,
    EnergySystem,
    KpiManager,
    TimeSeries,
)
from kpicalculator.adapters.esdl_adapter import EsdlAdapter
from kpicalculator.calculators.emission_calculator import EmissionCalculator
from kpicalculator.calculators.energy_calculator import EnergyCalculator
from kpicalculator.calculators.financial_calculator import FinancialCalculator
from tests.support import village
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
    outlet,
    system,
)
from tests.support.reference import DATA, flattened, needs_reference_data


def results_of(energy_system):
    manager = KpiManager()
    manager.energy_system = energy_system
    return manager.calculate_all_kpis()


def by_hand(asset_type=AssetType.PRODUCER, series=None, **fields):
    constant = {name: TimeSeries(3600, [watts] * 8760) for name, watts in (series or {}).items()}
    return Asset(fields.pop("id", "a"), "Mine", asset_type, time_series=constant, **fields)


def alone(*assets):
    return EnergySystem("By hand", list(assets))


@pytest.mark.parametrize(
    ("name", "unit", "amount"),
    [
        ("investment_cost", "EUR", 2),
        ("investment_cost", "EUR/kW", 2000),
        ("investment_cost", "EUR/MW", 2),
        ("investment_cost", "EUR/m", 1000),
        ("investment_cost", "EUR/km", 1),
        ("investment_cost", "EUR/m3", 60),
        ("fixed_operational_cost", "EUR/yr", 2),
        ("fixed_operational_cost", "kEUR/MW/yr", 2000),
        ("fixed_maintenance_cost", "% OF CAPEX", 8),
        ("variable_operational_cost", "EUR", 2),
        ("variable_operational_cost", "EUR/kWh", 17_520_000),
        ("variable_maintenance_cost", "EUR/MWh", 17_520),
    ],
)
def test_each_documented_unit_has_its_basis(name, unit, amount):
    sizes = {"power": MW, "length": 500, "volume": 30, "installation_cost": 400}
    mine = by_hand(series={"ThermalProduction": MW}, **sizes, **{name: 2, f"{name}_unit": unit})
    assert results_of(alone(mine))["asset_financials"]["a"][name] == approx(amount)


@pytest.mark.parametrize("unit", ["USD", "EUR/yr"])
def test_a_unit_that_cannot_be_used_is_logged_with_the_assets_name(unit, caplog):
    calculator = FinancialCalculator(alone(by_hand(investment_cost=5, investment_cost_unit=unit)))
    assert calculator.calculate_tco(30) == 0
    [record] = [record for record in caplog.records if "cost_unusable" in record.message]
    assert (record.name, record.levelname) == (FinancialCalculator.__module__, "WARNING")
    assert "Mine" in record.message
    assert unit in record.message


@pytest.mark.parametrize(
    ("asset_type", "series", "cop", "mwh"),
    [
        (AssetType.GEOTHERMAL, "ThermalProduction", 4, 2190),
        (AssetType.CONVERSION, "ThermalProduction", 4, 2190),
        (AssetType.CONVERSION, "ThermalProduction", 0, 8760),
        (AssetType.CONVERSION, "ElectricalConsumption", 0, 8760),
        (AssetType.CONSUMER, "ThermalConsumption", 0, 8760),
        (AssetType.STORAGE, "Energy", 0, 8760),
        (AssetType.PUMP, "ElectricalConsumption", 0, 8760),
    ],
)
def test_each_type_has_its_priced_energy(asset_type, series, cop, mwh):
    mine = by_hand(asset_type, {series: MW}, cop=cop, variable_operational_cost=1)
    assert results_of(alone(mine))["financials"]["opex"]["All"] == approx(mwh)


@pytest.mark.parametrize("factor", [56, 56e-9], ids=["kg/GJ", "kg/J"])
@pytest.mark.parametrize(
    ("asset_type", "series"),
    [
        (AssetType.PRODUCER, "ThermalProduction"),
        (AssetType.CONSUMER, "Consumption"),
        (AssetType.CONVERSION, "ElectricalConsumption"),
        (AssetType.CONVERSION, "ThermalProduction"),
    ],
)
def test_an_asset_emits_by_its_own_factor(asset_type, series, factor):
    houses = by_hand(AssetType.CONSUMER, {"ThermalConsumption": MW}, id="houses")
    calculator = EmissionCalculator(
        alone(by_hand(asset_type, {series: MW}, emission_factor=factor), houses)
    )
    consumers = 1 + (asset_type is AssetType.CONSUMER)
    assert calculator.get_total_emissions() == approx(1766.016)
    assert calculator.get_emissions_per_energy_unit() == approx(56 / consumers)
    assert calculator.get_emissions_per_mwh() == approx(201.6 / consumers)


def test_the_financial_calculator_gives_the_worked_figures():
    plant = by_hand(investment_cost=1000, technical_lifetime=20, discount_rate=0)
    houses = by_hand(
        AssetType.CONSUMER, {"Consumption": MW / 8760}, id="b", fixed_operational_cost=100
    )
    calculator = FinancialCalculator(alone(plant, houses))
    assert calculator.calculate_npv(30) == approx(1376.89 + 1537.25, abs=0.01)
    assert calculator.calculate_npv(30, 0, round_up_replacement=False) == approx(1500 + 3000)
    assert calculator.calculate_tco(30) == approx(2000 + 3000)
    assert calculator.calculate_eac() == approx(50 + 100)
    assert calculator.calculate_lcoe(30) == approx((2000 + 1537.25) / 15.3725, rel=1e-5)
    assert calculator.calculate_lcoe(30, system_npv=1537.245) == approx(100)

    breakdown = calculator.get_asset_financial_breakdown(
        30, annual_energy_mwh_by_asset={"a": 2, "b": 2}
    )
    assert (breakdown["a"]["lcoe"], breakdown["b"]["lcoe"]) == (approx(2000 / 60), None)
    capex, opex = calculator.aggregate_by_category(breakdown)
    assert (capex["Production"], capex["All"], opex["Consumption"], opex["Storage"]) == (
        1000,
        1000,
        100,
        0,
    )


@pytest.mark.parametrize(
    "wrong",
    [{"technical_lifetime": 0}, {"power": -1}, {"investment_cost": "5"}, {"discount_rate": 200}],
)
def test_a_value_out_of_range_is_an_error(wrong):
    with pytest.raises(CalculationError, match=next(iter(wrong))):
        FinancialCalculator(alone(by_hand(**wrong))).calculate_eac()


def test_two_assets_of_one_id_are_an_error_and_none_is_a_result():
    with pytest.raises(CalculationError, match="'a'"):
        results_of(alone(by_hand(), by_hand()))
    assert results_of(alone())["financials"]["npv"] == 0


@pytest.mark.parametrize("series", [TimeSeries(0, [1.0]), TimeSeries(3600, [])])
def test_a_series_that_covers_no_time_is_logged(series, caplog):
    mine = Asset("a", "Mine", AssetType.PRODUCER, time_series={"Production": series})
    assert EnergyCalculator(alone(mine)).get_asset_energy_production_per_year(mine) == 0
    assert "time_step above 0" in caplog.text


@pytest.fixture
def loaded():
    return EsdlAdapter().load_from_string(village.DESIGN, village.frames())


def test_a_loaded_asset_shows_the_esdls_values_in_its_units(loaded):
    source, boiler, houses, pipe = loaded.assets
    assert replace(source, time_series={}) == Asset(
        "source",
        "source",
        AssetType.PRODUCER,
        power=2 * MW,
        investment_cost=100,
        investment_cost_unit="EUR/kW",
        variable_operational_cost=5,
        technical_lifetime=30,
        discount_rate=10,
        emission_factor=10,
    )
    assert (boiler.fixed_maintenance_cost_unit, boiler.emission_factor) == ("% OF CAPEX", 50)
    assert (pipe.asset_type, pipe.investment_cost_unit) == (AssetType.PIPE, "MEUR/km")
    assert asdict(houses)["time_series"]["temperature"] == {
        "time_step": 3600,
        "values": [330] * 8760,
    }
    assert EnergyCalculator(loaded).get_asset_energy_production_per_year(source) == approx(
        8760 * MWH
    )


def halve(series):
    series.values[:] = [watts / 2 for watts in series.values]


def swap(first, second):
    first["heat_supplied"], second["heat_supplied"] = (
        second["heat_supplied"],
        first["heat_supplied"],
    )


BOILER_GAS, SOURCE_CO2, BOILER_CO2 = 20 * 8760, 315.36, 1576.8
# What each adds to the CAPEX, the OPEX and the emissions.
CHANGES = {
    "nothing": (lambda assets: None, 0, 0, 0),
    "a size": (lambda assets: setattr(assets[0], "power", 3 * MW), 100_000, 0, 0),
    "a price": (lambda assets: setattr(assets[1], "installation_cost", 60), 10_000, 200, 0),
    "a unit": (lambda assets: setattr(assets[3], "investment_cost_unit", "EUR/m"), -49_950, 0, 0),
    "a new cost": (lambda assets: setattr(assets[2], "fixed_operational_cost", 7), 0, 7, 0),
    "a count": (lambda assets: setattr(assets[1], "aggregation_count", 2), 50_000, 1000, 0),
    "a factor": (lambda assets: setattr(assets[0], "emission_factor", 0), 0, 0, -SOURCE_CO2),
    "a fuel's factor": (
        lambda assets: setattr(assets[1], "emission_factor", 100),
        0,
        0,
        BOILER_CO2,
    ),
    "values in place": (
        lambda assets: halve(assets[1].time_series["heat_supplied"]),
        0,
        -BOILER_GAS / 2,
        -BOILER_CO2 / 2,
    ),
    "other series": (
        lambda assets: setattr(assets[1], "time_series", {"Production": TimeSeries(60, [MW])}),
        0,
        BOILER_GAS,
        BOILER_CO2,
    ),
    "swapped series": (
        lambda assets: swap(assets[0].time_series, assets[1].time_series),
        0,
        BOILER_GAS - 2.5 * 8760,
        BOILER_CO2 - SOURCE_CO2 / 2,
    ),
    "an asset less": (lambda assets: assets.pop(0), -200_000, -5 * 8760, -SOURCE_CO2),
    "a copy": (
        lambda assets: assets.append(replace(assets[1], id="second")),
        50_000,
        1000 + BOILER_GAS,
        BOILER_CO2,
    ),
    "one by hand": (lambda assets: assets.append(by_hand(investment_cost=9)), 9, 0, 0),
}
COPIES = {
    "itself": lambda system: system,
    "a deep copy": copy.deepcopy,
    "copies with plain dicts": lambda system: alone(
        *(replace(loaded, time_series=dict(loaded.time_series)) for loaded in system.assets)
    ),
    "a new system": lambda system: alone(*system.assets),
}


@pytest.mark.parametrize("made", COPIES)
@pytest.mark.parametrize("change", CHANGES)
def test_a_change_counts_and_what_the_model_does_not_show_is_kept(loaded, change, made):
    make_change, capex, opex, emissions = CHANGES[change]
    changed = COPIES[made](loaded)
    make_change(changed.assets)
    results = results_of(changed)
    assert results["financials"]["capex"]["All"] == approx(village.CAPEX + capex)
    assert results["financials"]["opex"]["All"] == approx(village.OPEX + opex)
    assert results["emissions"]["total"] == approx(village.EMISSIONS + emissions)


def test_a_deep_copy_changes_apart_from_its_original(loaded):
    copy.deepcopy(loaded).assets[0].power = 0
    assert results_of(loaded)["financials"]["capex"]["All"] == village.CAPEX


def test_a_shallow_copy_shares_its_assets(loaded):
    copy.copy(loaded).assets[0].power = MW
    assert results_of(loaded)["financials"]["capex"]["All"] == village.CAPEX - 100_000


def test_a_producers_factor_may_be_that_of_its_fuel():
    wood = carrier("EnergyCarrier", "wood", emission=(20, "kg/GJ"))
    esdl = system(asset("GenericProducer", outlet(), inlet(carrier="wood")), carriers=[wood])
    loaded = EsdlAdapter().load_from_string(esdl, {"a": frame(heat=MW)})
    [plant] = loaded.assets
    assert (plant.emission_factor, list(plant.time_series)) == (20, ["heat"])
    plant.emission_factor = 10
    assert results_of(loaded)["emissions"]["total"] == approx(SOURCE_CO2)


def test_a_change_to_a_series_that_no_kpi_uses_is_logged(loaded, caplog):
    halve(loaded.assets[2].time_series["temperature"])
    results_of(loaded)
    assert "'temperature' is changed" in caplog.text


def test_a_total_that_is_put_in_place_of_a_price_per_unit_is_logged(loaded, caplog):
    loaded.assets[0].investment_cost = 250_000
    results_of(loaded)
    assert "still in EUR/kW" in caplog.text


def test_series_that_were_only_read_keep_their_dates_for_a_price_over_time():
    price = element(
        "carrier", "ElectricityCommodity", hourly("cost", [10, 50], "EUR/MWh"), id="grid"
    )
    esdl = system(asset("ElectricityDemand", inlet(carrier="grid")), carriers=[price])
    loaded = EsdlAdapter().load_from_string(esdl, {"a": frame(2, Consumption=[0, MW])})
    assert loaded.assets[0].time_series["Consumption"].values == [0, MW]
    assert results_of(loaded)["financials"]["opex"]["All"] == approx(50 * 4380)


def test_doublets_and_a_second_entry_of_one_type_survive_a_change():
    prices = costs(
        investment=(100, "EUR/MW"),
        fixedOperational=(1, "EUR"),
        fixedOperationalAndMaintenance=(10, "EUR"),
    )
    esdl = system(asset("GeothermalSource", prices, power=MW, aggregationCount=3))
    loaded = EsdlAdapter().load_from_string(esdl)
    assert loaded.assets[0].power == MW
    loaded.assets[0].aggregation_count = 4
    money = results_of(loaded)["financials"]
    assert (money["capex"]["All"], money["opex"]["All"]) == approx((400, 44))


@needs_reference_data
def test_looking_at_the_assets_of_any_public_file_changes_no_figure():
    for path in sorted(DATA.glob("esdl/*/*.esdl")):
        loaded = EsdlAdapter().load_data(path, use_database_profiles=False)
        before = flattened(results_of(loaded))
        list(map(asdict, loaded.assets))
        assert flattened(results_of(loaded)) == approx(before), path.name
