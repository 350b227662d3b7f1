"""Only what comes from outside, and stays, emits or is primary energy."""

import pytest
from pytest import approx

from tests.support.build import asset, carrier, codes, costs, kpis, message
from tests.support.plant import (
    boiler,
    design,
    electricity,
    gives,
    heat,
    heat_pump,
    kg_per_mwh,
    opex,
    priced,
    run,
    takes,
    tonnes,
    town,
    turbine,
    warnings,
    yearly_cost,
)

NO_PUMPING = {"pumping_share": 0}


def grid(mwh=None):
    return asset("Import", gives("el", mwh), id="grid")


def sold(mwh, on="el"):
    return asset("Export", takes(on, mwh), id="sold")


def warned_of(result, name):
    return [f for f in result["findings"] if f["severity"] == "WARNING" and name in f["message"]]


@pytest.mark.parametrize("imported", ["", grid(), grid(1200)])
@pytest.mark.parametrize("kind", ["PVInstallation", "WindTurbine", "WaterToPower"])
@pytest.mark.parametrize("price", ["", yearly_cost(5)])
def test_a_renewable_source_does_not_emit_as_the_grid_that_it_feeds(kind, imported, price):
    result = run(asset(kind, price, gives("el", 800)), imported, heat_pump(8000), town(8000))
    assert (tonnes(result), kg_per_mwh(result)) == (1200 * 0.3, 1200 * 300 / 8000)
    assert result["asset_energy"]["a"]["emissions"] == 0


def test_nor_does_a_well_as_the_heat_that_it_feeds():
    sources = (
        asset("GeothermalSource", gives("heat", 600)),
        asset("HeatProducer", gives("heat", 400), id="b"),
    )
    assert tonnes(run(*sources, town(1000), carriers={"heat": heat(kg=100)})) == 40


def test_a_producer_that_is_called_renewable_does_not_either():
    field = asset("ElectricityProducer", yearly_cost(5), gives("el", 800), name="Field")
    assert tonnes(run(field, heat_pump(8000), town(8000), generic_source="Field=renewable")) == 360


@pytest.mark.parametrize("imported", [None, 3000])
def test_what_an_import_passes_on_does_not_emit(imported):
    result = kpis(design(grid(imported), sold(2000), heat_pump(4000), town(4000)), **NO_PUMPING)
    assert (tonnes(result), kg_per_mwh(result)) == (300, 75)
    assert result["label"]["primary_energy_factor"] == approx(1.45 / 4)


@pytest.mark.parametrize("imported", [None, [0, 1500]])
def test_that_is_told_from_the_systems_own_supply_step_by_step(imported):
    result = run(
        grid(imported), turbine([1000, 0]), sold([0, 500]), heat_pump([4000] * 2), town(4000)
    )
    assert (tonnes(result), kg_per_mwh(result)) == (500 * 0.3, 500 * 300 / 4000)


def test_an_export_of_the_systems_own_supply_takes_none_of_the_imports_co2():
    parts = grid([0, 1000]), turbine([3000, 0]), sold([2000, 0]), heat_pump([4000] * 2), town(4000)
    assert kg_per_mwh(run(*parts)) == 500 * 300 / 4000


def test_heat_that_is_passed_on_does_not_emit():
    bought = asset("Import", gives("heat", 3000))
    result = run(bought, sold(2000, "heat"), town(1000), carriers={"heat": heat(kg=100)})
    assert (tonnes(result), kg_per_mwh(result)) == (100, 100)


@pytest.mark.parametrize(
    ("made", "burnt", "bought"),
    [(4000, 4000, 0), (4000, 5000, 1000), ([8000, 0], [4000, 4000], 2000)],
)
def test_an_assumed_factor_is_not_for_fuel_that_the_system_makes(made, burnt, bought):
    maker = asset("Electrolyzer", takes("el"), gives("gas", made), efficiency=0.8)
    carriers = {"gas": priced("GasCommodity", "gas"), "el": electricity(kg=250)}
    result = kpis(design(maker, boiler(burnt), town(4000), **carriers), **NO_PUMPING)
    assert tonnes(result) == 5000 * 0.25 + bought * 0.2025
    if made == burnt:
        assert result["label"]["primary_energy_factor"] == approx(5000 * 1.45 / 4000)


@pytest.mark.parametrize("name", ["Hydrogen", "waterstofgas", "H2 net", "Groen gas", "Biogas"])
@pytest.mark.parametrize("given", [{}, {"gas_emission_factor": 200}])
def test_another_gas_does_not_emit_as_natural_gas(name, given):
    gas = priced("GasCommodity", "gas", 120, name=name)
    result = kpis(design(boiler(4000), town(4000), gas=gas), **given)
    assert (result["emissions"]["total"], opex(result)) == (None, 480_000)
    assert warned_of(result, name)


def test_with_a_factor_of_its_own_it_needs_no_warning():
    gas = priced("GasCommodity", "gas", 120, 30, name="Hydrogen")
    result = kpis(design(boiler(4000), town(4000), gas=gas))
    assert (tonnes(result), warnings(result)) == (120, set())


@pytest.mark.parametrize(("name", "megajoules"), [("Hydrogen", 10.8), ("Green gas", 34.47)])
@pytest.mark.parametrize("on_carrier", [True, False])
def test_its_energy_content_is_assumed_only_with_a_warning(name, megajoules, on_carrier):
    price = (1, "EUR/m3")
    gas = carrier("GasCommodity", "gas", name=name, price=price if on_carrier else None)
    of_boiler = "" if on_carrier else costs(variableOperational=price)
    result = run(boiler(1000, of_boiler), town(1000), carriers={"gas": gas})
    assert opex(result) == 1000 * 3600 / megajoules
    assert any(f"{megajoules} MJ/m3" in finding["message"] for finding in warned_of(result, name))


def test_it_is_paid_at_the_price_of_gas_only_with_a_warning():
    gas = priced("GasCommodity", "gas", kg=1, name="Hydrogen")
    result = run(boiler(1000), town(1000), carriers={"gas": gas}, gas_price=40)
    assert opex(result) == 40_000
    assert "'Hydrogen'" in message(result, "not_natural_gas")


def test_primary_energy_follows_electricity_through_a_battery():
    battery = asset("Battery", takes("el", [1200, -1000]))
    result = kpis(design(battery, heat_pump([4000, 4000]), town(4000)), **NO_PUMPING)
    assert result["label"]["primary_energy_factor"] == approx(1100 * 1.45 / 4000)


def test_it_is_said_if_the_pumping_has_another_factor_than_the_rest():
    plain = design(heat_pump(4000), town(4000))
    said = message(kpis(plain, electricity_emission_factor=100), "grid_factors_differ")
    assert "100 kg/MWh, and the design's electricity 300." in said
    assert "grid_factors_differ" not in codes(kpis(plain))


HALF_UNKNOWN = design(
    heat_pump(4000), asset("HeatProducer", gives("heat", 4000)), town(8000), el=electricity()
)


def test_a_factor_in_a_file_of_ones_own_counts_as_the_flag_does(tmp_path):
    (tmp_path / "own.toml").write_text("electricity_emission_factor = 120")
    from_file = kpis(HALF_UNKNOWN, assumptions=tmp_path / "own.toml")
    assert tonnes(from_file) == 120 == tonnes(kpis(HALF_UNKNOWN, electricity_emission_factor=120))
    assert "electricity_emission_factor 120" in message(from_file, "assumptions_used")
    assert from_file["parameters"]["electricity_emission_factor"] == 120


def test_the_parameters_list_no_factor_that_was_left_out():
    def factors(**given):
        listed = kpis(HALF_UNKNOWN, **given)["parameters"]
        return listed["electricity_emission_factor"], listed["gas_emission_factor"]

    assert factors() == (None, None)
    assert factors(generic_source="waste") == (268, 202.5)
    assert factors(retail_gas_price=100) == (None, 202.5)
