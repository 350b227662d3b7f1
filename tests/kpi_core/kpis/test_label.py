"""CO2 by default, the origin of the heat, and the label."""

import pytest
from lxml import etree
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.parameters import problem_with
from tests.support import plant
from tests.support.build import (
    MW,
    MWH,
    area,
    asset,
    carrier,
    codes,
    element,
    frame,
    inlet,
    kpis,
    message,
    outlet,
    system,
    unit,
    value,
)
from tests.support.reference import system_kpis

PUMPING = 0.0072 * 268
CARRIERS = [
    carrier("HeatCommodity", "heat"),
    carrier("EnergyCarrier", "wood", stateOfMatter="SOLID", energyCarrierType="RENEWABLE"),
    carrier("EnergyCarrier", "biogas", stateOfMatter="GASEOUS", energyCarrierType="RENEWABLE"),
    carrier("EnergyCarrier", "oil", stateOfMatter="LIQUID"),
    carrier("GasCommodity", "gas"),
    carrier("EnergyCarrier", "chips", stateOfMatter="SOLID"),
    carrier("EnergyCarrier", "coal", stateOfMatter="SOLID", energyCarrierType="FOSSIL"),
    carrier("EnergyCarrier", "h2", stateOfMatter="GASEOUS", name="Waterstof"),
]


def source(esdl_class, mwh, /, *inner, id=None, **attributes):
    heat = outlet(value("profile", mwh, "MWh"), carrier="heat", id=f"{id or esdl_class}-out")
    return asset(esdl_class, heat, *inner, id=id or esdl_class, **attributes)


def town(*sources, mwh=1000):
    homes = asset("HeatingDemand", inlet(value("profile", mwh, "MWh"), carrier="heat"), id="homes")
    return system(*sources, area("district", homes), carriers=CARRIERS)


def shares(result):
    names = ("renewable", "waste", "chp", "unknown")
    return tuple(result["label"][f"{name}_share"] for name in names)


@pytest.mark.parametrize(
    ("only", "expected", "tonnes", "primary"),
    [
        (source("ResidualHeatSource", 1000), (0, 1, 0, 0), 0, 0),
        (source("SolarCollector", 1000), (1, 0, 0, 0), 0, 0),
        (source("GenericProducer", 1000, prodType="RENEWABLE"), (1, 0, 0, 0), 0, 0),
        (source("GeothermalSource", 1000, COP=10), (1, 0, 0, 0), 26.8, 0.145),
        (source("HeatPump", 1000, COP=4), (0.75, 0, 0, 0), 67, 0.3625),
        (source("GasHeater", 1000, efficiency=0.8), (0, 0, 0, 0), 253.125, 1.3875),
        (source("ElectricBoiler", 1000, efficiency=1), (0, 0, 0, 0), 268, 1.45),
        (source("Boiler", 1000, inlet(carrier="wood"), efficiency=0.8), (1, 0, 0, 0), 0, 0),
        (source("GasHeater", 1000, inlet(carrier="biogas"), efficiency=0.8), (1, 0, 0, 0), 0, 0),
        (source("CHP", 1000, inlet(carrier="wood"), heatEfficiency=0.5), (1, 0, 0, 0), 0, 0),
        (source("BiomassHeater", 1000), (1, 0, 0, 0), 0, 0),
        (source("BiomassHeater", 1000, inlet(carrier="chips"), efficiency=1), (1, 0, 0, 0), 0, 0),
        (source("BiomassHeater", 1000, inlet(carrier="gas")), (0, 0, 0, 0), 202.5, 1.11),
        (source("HeatPump", 1000, COP=2.5), (0.6, 0, 0, 0), 107.2, 0.58),
        (source("HeatPump", 1000, COP=2), (0, 0, 0, 0), 134, 0.725),
        (source("HeatPump", 1000, COP=4, source="HEAT_NETWORK"), (0, 0, 0, 0), 67, 0.3625),
    ],
)
def test_each_source_has_its_origin_and_its_co2(only, expected, tonnes, primary):
    result = kpis(town(only))
    assert shares(result) == approx(expected)
    assert result["emissions"]["total"] == approx(tonnes)
    assert result["label"]["co2_per_gj"] == approx((tonnes + PUMPING) / 3.6)
    assert result["label"]["primary_energy_factor"] == approx(primary + 0.0072 * 1.45)
    assert "origin_unknown" not in codes(result)


def test_a_chps_heat_bears_its_part_of_the_gas():
    result = kpis(town(source("CHP", 1000, heatEfficiency=0.5, electricalEfficiency=0.3)))
    assert shares(result) == (0, 0, 1, 0)
    assert result["emissions"]["total"] == approx(405)
    assert result["label"]["co2_per_gj"] == approx((405 * 5 / 8 + PUMPING) / 3.6)
    assert result["label"]["primary_energy_factor"] == approx(2.22 * 5 / 8 + 0.0072 * 1.45)


@pytest.mark.parametrize(("fuel", "unknown"), [("oil", 1), ("h2", 1), (None, 1), ("coal", 0)])
def test_a_boiler_on_a_fuel_that_is_not_recognised_has_an_unknown_origin(fuel, unknown):
    boiler = source("Boiler", 1000, inlet(carrier=fuel) if fuel else "", efficiency=1)
    assert shares(kpis(town(boiler))) == (0, 0, 0, unknown)


def test_a_chp_on_two_fuels_counts_once():
    fuels = (
        inlet(value("profile", n, "MWh"), carrier=id) for n, id in ((500, "wood"), (1500, "gas"))
    )
    assert shares(kpis(town(source("CHP", 1000, *fuels)))) == approx((0.25, 0, 0.75, 0))


def test_a_weak_heat_pump_is_named_and_decides_no_verdict():
    result = kpis(town(source("HeatPump", 1000, COP=2.4)))
    assert "under 2.5" in message(result, "heat_pump_not_renewable")
    assert "heat_pump_share_decides" not in codes(result)


def test_a_hybrids_burner_gives_no_renewable_heat():
    gas = inlet(value("profile", 500, "MWh"), carrier="gas")
    hybrid = source("HybridHeatPump", 1000, gas, heatPumpCOP=4, gasHeaterEfficiency=0.8)
    assert shares(kpis(town(hybrid))) == approx((0.45, 0, 0, 0))


def test_a_heat_pump_between_networks_adds_only_its_electricity():
    waste = asset("ResidualHeatSource", outlet(value("profile", 750, "MWh"), carrier="low"))
    pump = source("HeatPump", 1000, inlet(carrier="low"), COP=4)
    design = town(waste, pump).replace(
        "</carriers>", carrier("HeatCommodity", "low") + "</carriers>"
    )
    assert shares(kpis(design)) == approx((0, 0.75, 0, 0))


BOILER = source("GasHeater", 500, efficiency=1)


@pytest.mark.parametrize(
    ("other", "advice"),
    [
        (source("HeatProducer", 500, id="x"), "generic_source"),
        (source("HeatProducer", 500, id="x", prodType="FOSSIL"), "InPort"),
        (source("Boiler", 500, inlet(carrier="oil"), id="x", efficiency=1), "Set emission"),
    ],
)
def test_no_factor_is_assumed_if_a_part_would_pass_for_the_whole(other, advice):
    result = kpis(town(BOILER, other))
    [finding] = [item for item in result["findings"] if item["code"] == "origin_unknown"]
    assert (finding["object_id"], advice in finding["message"]) == ("x", True)
    assert result["emissions"]["total"] is result["label"]["co2_per_gj"] is None
    assert "emission_factor" not in message(result, "assumptions_used")


def test_nor_is_one_if_a_source_has_no_series():
    assert kpis(town(BOILER, asset("HeatProducer")))["emissions"]["total"] is None


def test_a_trace_of_unknown_heat_is_no_obstacle():
    result = kpis(town(BOILER, source("HeatProducer", 0.4), mwh=500))
    assert result["emissions"]["total"] == approx(101.25)


@pytest.mark.parametrize(
    ("stated", "expected", "tonnes"),
    [("waste", (0, 1, 0, 0), 0), ("renewable", (1, 0, 0, 0), 0), ("gas", (0, 0, 0, 0), 202.5)],
)
def test_a_parameter_says_what_a_generic_source_is(stated, expected, tonnes):
    result = kpis(town(source("GenericProducer", 1000)), generic_source=stated)
    assert (shares(result), result["emissions"]["total"]) == (expected, approx(tonnes))


@pytest.mark.parametrize(
    "stated",
    [
        "the mill=waste,f=renewable,g=gas",
        "Gas; The Mill = WASTE; Field, east=renewable",
        {"m": "waste", "f": "renewable", "g": "gas"},
    ],
)
def test_it_may_say_so_for_each_by_name_or_id(stated):
    sources = [("m", "The Mill", 500), ("f", "Field, east", 300), ("g", "Peak", 200)]
    design = town(*(source("HeatProducer", n, id=id, name=name) for id, name, n in sources))
    result = kpis(design, generic_source=stated)
    assert shares(result) == approx((0.3, 0.5, 0, 0))
    assert result["emissions"]["total"] == approx(200 * 0.2025)


def test_a_name_that_is_no_generic_source_gets_a_warning_with_those_that_are():
    result = kpis(town(source("HeatProducer", 1000, name="Mill")), generic_source="Mil=waste")
    assert "'Mil'" in message(result, "parameter_ignored")
    assert "'Mill'" in message(result, "parameter_ignored")
    assert shares(result) == (0, 0, 0, 1)


@pytest.mark.parametrize("stated", ["wind", "Mill=wind", "=waste", "a=gas,a=waste", "gas,waste", 3])
def test_any_other_generic_source_is_refused(stated):
    assert problem_with("generic_source", stated).startswith("generic_source is ")


def test_a_source_may_state_its_emission_as_the_optimizer_reads_it():
    per_gj = unit("kg/GJ", "quantityAndUnit", physicalQuantity="EMISSION")
    ratio = element("mainPortRelation", "PortRelation", per_gj, port="co2", ratio=15)
    relation = element("behaviour", "InputOutputRelation", ratio, mainPort="x-out")
    result = kpis(town(source("HeatProducer", 1000, outlet(id="co2"), relation, id="x")))
    assert result["emissions"]["total"] == approx(54)
    assert (shares(result), result["label"]["primary_energy_factor"]) == ((0, 0, 0, 1), None)


def test_a_carriers_factor_goes_before_the_assumed_one_also_without_a_port():
    grid = carrier("ElectricityCommodity", "grid", emission=(100, "kg/MWh"))
    design = town(source("HeatPump", 1000, COP=4)).replace("</carriers>", f"{grid}</carriers>")
    result = kpis(design)
    assert result["label"]["co2_per_gj"] == approx((25 + 0.72) / 3.6)
    assert "emission_factor" not in message(result, "assumptions_used")


def test_without_assumptions_waste_heat_has_unknown_emissions():
    result = kpis(town(source("ResidualHeatSource", 1000)), assumptions="none")
    assert (result["emissions"]["total"], result["label"]["waste_share"]) == (None, 1)
    assert "assumptions_used" not in codes(result)


def test_pumping_comes_from_pumps_else_the_optimizer_else_the_share():
    design = system(
        asset("ResidualHeatSource"), asset("HeatingDemand", id="b"), asset("Pump", id="p")
    )
    plain = {"a": frame(Production=MW), "b": frame(Consumption=MW)}
    optimized = plain | {"a": frame(Production=MW, Pump_power=1e4)}
    metered = optimized | {"p": frame(electricity_consumption=3e4)}
    for series, share, counted in ((plain, 0.0072, 0), (optimized, 0.02, 0), (metered, 0.03, 1)):
        result = kpis(design, series)
        assert result["label"]["pumping"] == approx(share * 8760 * MWH)
        assert result["label"]["co2_per_gj"] == approx(share * 268 / 3.6)
        assert result["emissions"]["per_mwh"] == approx(counted * share * 268)


@pytest.mark.parametrize(
    ("renewable", "waste", "chp", "unknown", "verdicts"),
    [
        (100, 0, 0, 0, "yyyyyy"),
        (25, 50, 0, 0, "yyyyyn"),
        (0, 50, 0, 0, "yyynnn"),
        (0, 49, 0, 0, "nnnnnn"),
        (0, 0, 60, 0, "nnnnnn"),
        (0, 0, 75, 0, "ynnnnn"),
        (0, 0, 80, 0, "yynnnn"),
        (4, 0, 50, 0, "ynnnnn"),
        (5, 0, 45, 0, "yynnnn"),
        (35, 0, 45, 0, "yyynnn"),
        (35, 0, 60, 0, "yyyynn"),
        (60, 0, 0, 20, "yyy??n"),
        (0, 0, 78, 3, "y?nnnn"),
    ],
)
def test_the_eus_test_for_each_year(renewable, waste, chp, unknown, verdicts):
    design = town(
        source("SolarCollector", renewable),
        source("ResidualHeatSource", waste),
        source("CHP", chp, heatEfficiency=0.5, electricalEfficiency=0.3),
        source("GenericProducer", unknown),
        source("GasHeater", 100 - renewable - waste - chp - unknown, efficiency=1),
        mwh=100,
    )
    efficient = kpis(design)["label"]["efficient"]
    assert list(efficient) == ["2026", "2028", "2035", "2040", "2045", "2050"]
    assert (
        "".join({True: "y", False: "n", None: "?"}[verdict] for verdict in efficient.values())
        == verdicts
    )


def test_it_is_said_if_the_way_to_count_a_heat_pump_decides():
    result = kpis(town(source("HeatPump", 900, COP=3), source("GasHeater", 100, efficiency=1)))
    assert "90 % in place of 60 %" in message(result, "heat_pump_share_decides")
    assert "2040, 2045." in message(result, "heat_pump_share_decides")


def test_a_known_co2_of_zero_is_written_into_the_esdl():
    annotated = evaluate(town(source("ResidualHeatSource", 1000))).to_esdl()
    assert system_kpis(annotated)["CO2 emissions [g]"] == {"Total CO2 Emissions": 0}
    assert system_kpis(annotated)["Origin of the heat [%]"] == {"Waste": 100}
    on_district = etree.fromstring(annotated.encode()).iterfind(".//area[@id='district']/KPIs/kpi")
    assert {kpi.get("name"): kpi.get("value") for kpi in on_district}[
        "CO2 per GJ consumed [kg/GJ]"
    ] == "0.0"


@pytest.mark.parametrize(
    "grid", ["", asset("Import", plant.gives("el")), asset("Import", plant.gives("el", 250))]
)
def test_electricity_is_primary_energy_once_however_its_import_is_drawn(grid):
    result = kpis(plant.design(plant.heat_pump(1000), plant.town(900), grid), pumping_share=0)
    assert result["label"]["primary_energy_factor"] == approx(250 * 1.45 / 900)
