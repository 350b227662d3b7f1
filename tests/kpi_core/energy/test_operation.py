import pytest
from lxml import etree
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.output.csv_result import as_csv
from kpi_core.output.tables import area_table
from kpi_core.parameters import Parameters
from tests.support.build import (
    MW,
    MWH,
    area,
    asset,
    carrier,
    codes,
    costs,
    frame,
    inlet,
    kpis,
    message,
    outlet,
    system,
)
from tests.support.reference import system_kpis

LINES = [
    carrier("HeatCommodity", "warm", supplyTemperature=80),
    carrier("HeatCommodity", "cool", returnTemperature=40),
]
TOWN = system(
    asset("HeatPump", costs(investment=(876, "kEUR")), id="pump", power=6 * MW, COP=4),
    asset("GasHeater", id="boiler", power=4 * MW, efficiency=0.8),
    asset("HeatStorage", id="tank", capacity=24 * MWH),
    area(
        "district",
        asset("HeatingDemand", id="school"),
        asset("Pipe", inlet(carrier="warm"), id="there", length=1000),
        asset("Pipe", inlet(carrier="cool"), id="back", length=1000),
        area("street", asset("Building", asset("HeatingDemand", id="flat"), id="block")),
    ),
    asset("Pipe", inlet(carrier="warm"), id="main", length=2000),
    carriers=LINES,
)
# The optimizer's first sample is a dummy.
IN_AND_OUT = frame(3, Heat_flow=[0, MW, -MW])
TOWN_PARAMETERS = {"gas_emission_factor": 180, "electricity_price": 100, "discount_rate": 0}


def town_frames():
    """Two hours that stand for the year."""
    return {
        "pump": frame(2, heat_supplied=[2 * MW, 4 * MW], electricity_consumption=[MW / 2, MW]),
        "boiler": frame(2, heat_supplied=[0, 2 * MW]),
        "tank": IN_AND_OUT,
        "school": frame(2, heat_demand=2 * MW, heat_demand_set_point=2.5 * MW),
        "flat": frame(2, heat_demand=MW),
    }


@pytest.fixture(scope="module")
def town():
    return kpis(TOWN, town_frames(), **TOWN_PARAMETERS)


def test_each_sources_peak_hours_and_share(town):
    names = ("peak", "full_load_hours", "capacity_factor", "supply_share")
    pump, boiler = ([town["asset_energy"][key][n] for n in names] for key in ("pump", "boiler"))
    assert pump == approx([4 * MW, 4380, 0.5, 0.75])
    assert boiler == approx([2 * MW, 2190, 0.25, 0.25])
    assert town["asset_energy"]["school"]["supply_share"] is None


def test_unmet_demand_and_network_loss(town):
    assert town["asset_energy"]["school"]["unmet_demand"] == approx(4380 * MWH)
    assert town["energy"]["unmet_demand"] == approx(4380 * MWH)
    assert town["energy"]["network_loss"] == approx(8760 * MWH)


def test_one_consumers_surplus_does_not_hide_anothers_shortfall():
    design = system(asset("HeatingDemand", id="a"), asset("HeatingDemand", id="b"))
    frames = {
        key: frame(heat_demand=got * MW, heat_demand_set_point=2 * MW)
        for key, got in (("a", 1), ("b", 3))
    }
    assert kpis(design, frames)["energy"]["unmet_demand"] == approx(8760 * MWH)


def test_only_a_heat_pump_has_a_seasonal_cop(town):
    assert town["asset_energy"]["pump"]["seasonal_cop"] == approx(4)
    assert town["asset_energy"]["boiler"]["seasonal_cop"] is None


def test_storage_cycles_go_by_the_capacity(town):
    assert town["asset_energy"]["tank"]["storage_cycles"] == approx(4380 / 24)


@pytest.mark.parametrize(("lines", "full_charge"), [(LINES, 100 * 4.18e6 * 40), ([], None)])
def test_without_a_capacity_they_go_by_the_water_and_its_temperatures(lines, full_charge):
    ports = (inlet(carrier="warm"), outlet(carrier="cool")) if lines else ()
    design = system(asset("HeatStorage", *ports, volume=100), carriers=lines)
    tank = kpis(design, {"a": IN_AND_OUT})["asset_energy"]["a"]
    assert tank["storage_cycles"] == (full_charge and approx(4380 * MWH / full_charge, rel=2e-3))


def test_linear_heat_density_counts_a_trench_once(town):
    assert town["energy"]["linear_heat_density"] == approx(3 * 8760 / 3000)
    assert town["areas"]["district"]["energy"]["linear_heat_density"] == approx(3 * 8760 / 1000)
    assert town["areas"]["street"]["energy"]["linear_heat_density"] is None


def test_co2_per_gj_consumed(town):
    assert town["emissions"]["per_gj"] == approx((180 * 1.25 + 268 * 0.75) / 3 / 3.6)


def test_a_heat_pump_has_a_levelised_cost(town):
    # 876,000 EUR over 30 years of 26,280 MWh, and a quarter MWh of electricity for each.
    assert town["asset_financials"]["pump"]["levelised_cost"] == approx(10 / 9 + 25)
    assert town["asset_financials"]["school"]["levelised_cost"] is None


def test_nested_places_count_each_asset_once(town):
    places = town["areas"] | town["buildings"]
    consumed = {key: place["energy"]["consumption"] / MWH / 8760 for key, place in places.items()}
    assert consumed == approx({"top": 3, "district": 3, "street": 1, "block": 1})


def test_they_are_in_the_esdl_in_the_units_of_their_names():
    parameters = Parameters(level="asset", **TOWN_PARAMETERS)
    annotated = evaluate(TOWN, parameters, frames=town_frames()).to_esdl()
    root = etree.fromstring(annotated.encode())

    def value(owner, name):
        return float(root.find(f".//*[@id='{owner}']/KPIs/kpi[@name='{name}']").get("value"))

    assert value("pump", "Peak power [MW]") == approx(4)
    assert value("pump", "Full-load hours [h/yr]") == approx(4380)
    assert value("pump", "Capacity factor [-]") == approx(0.5)
    assert value("pump", "Share of supply [-]") == approx(0.75)
    assert value("pump", "Seasonal COP [-]") == approx(4)
    assert value("pump", "Levelized Cost of Energy [EUR/MWh]") == approx(10 / 9 + 25)
    assert value("tank", "Storage cycles [1/yr]") == approx(182.5)
    assert value("school", "Unmet demand [MWh/yr]") == approx(4380)
    assert value("block", "Yearly consumption [MWh/yr]") == approx(8760)
    assert value("district", "Linear heat density [MWh/m/yr]") == approx(26.28)
    lost = system_kpis(annotated)["Losses and shortfall [Wh]"]
    assert lost == approx({"Network loss": 8760e6, "Unmet demand": 4380e6})


@pytest.mark.parametrize(
    ("carried_back", "name", "metres"),
    [("other", "Pipe2", 100), ("one", "Pipe1_ret_a", 100), ("one", "Pipe2", None)],
)
def test_a_return_pipe_is_known_by_what_consumers_return_or_by_its_name(carried_back, name, metres):
    both = {"supplyTemperature": 80, "returnTemperature": 40}
    design = system(
        asset(
            "HeatingDemand", inlet(carrier="one"), outlet(carrier=carried_back, connectedTo="in")
        ),
        asset("Pipe", inlet(carrier="one"), id="there", length=100),
        asset("Pipe", inlet(id="in", carrier=carried_back), id="back", name=name, length=100),
        carriers=[carrier("HeatCommodity", key, **both) for key in ("one", "other")],
    )
    result = kpis(design, {"a": frame(2, heat_demand=MW)})
    assert result["energy"]["linear_heat_density"] == (metres and approx(8760 / metres))
    assert ("route_unknown" in codes(result)) == (metres is None)


def test_a_pipe_without_a_length_does_not_raise_the_density():
    result = kpis(TOWN.replace(' length="2000"', ""), town_frames())
    assert result["energy"]["linear_heat_density"] is None
    assert result["areas"]["district"]["energy"]["linear_heat_density"] == approx(26.28)
    assert "'main'" in message(result, "route_unknown")


def test_without_series_unmet_demand_is_unknown():
    assert kpis(TOWN)["energy"]["unmet_demand"] is None


def test_the_tables_show_what_an_area_is_a_part_of(town):
    assert [row[0] for row in area_table(town).rows] == ["district", "district > street"]
    assert [line.split(",")[:2] for line in as_csv(town).splitlines()[1:5]] == [
        ["system", "top"],
        ["area", "district"],
        ["area", "street"],
        ["building", "block"],
    ]
