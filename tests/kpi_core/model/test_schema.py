"""Every class and figure in pyesdl's schema is read, warned of, or known to have no bearing."""

import re
from functools import cache

import esdl
import pytest

from kpi_core.esdl_io.schema import esdl_class
from kpi_core.evaluate import evaluate
from kpi_core.model.asset.technologies import technology_of
from tests.support.build import (
    asset,
    codes,
    costs,
    element,
    system,
    unit,
    value,
)
from tests.support.plant import (
    boiler,
    gives,
    offices,
    priced,
    run,
    takes,
    town,
)

NO_BEARING = {
    # Energy comes from series. Without one, series_missing says so.
    "Producer": "fullLoadHours operationalHours",
    "Consumer": "fullLoadHours operationalHours",
    "Conversion": "fullLoadHours operationalHours",
    "MobilityDemand": "distance efficiency",
    # What a store or a network loses is in the series on either side of it.
    "Storage": "chargeEfficiency dischargeEfficiency selfDischargeRate fillLevel profile",
    "Transport": "efficiency fullLoadHours operationalHours",
    # These decide how it runs, and the series show how it did run.
    "EnergyAsset": "powerFactor voltage pressure outputPressure minTemperature maxTemperature",
    "ElectricityProducer": "minPower",
    "WindTurbine": "rotorDiameter height",
    "PVPanel": "panelEfficiency inverterEfficiency angle orientation numberOfPanels",
    "GeothermalSource": "wellDepth aquiferTemperature maximumFlowRate",
    "GasHeater": "minimumBurnRate",
    "HeatPump": "stages",
    "HybridHeatPump": "heatPumpCoolingPower",
    "PowerPlant": "minLoad maxLoad mustRun",
    "Electrolyzer": "minLoad maxLoad",
    "Battery": "maxChargeDischargeCycles",
    "GasStorage": "minStoragePressure maxStoragePressure workingVolume",
    "HeatStorage": "minStorageTemperature maxStorageTemperature",
    "ATES": "aquiferTopDepth aquiferThickness aquiferMidTemperature aquiferNetToGross salinity "
    "aquiferPorosity aquiferPermeability aquiferAnisotropy wellCasingSize wellDistance "
    "maximumFlowRate",
    "HeatNetwork": "temperature temperatureMin temperatureMax",
    "Transformer": "voltagePrimary voltageSecundary",
    "HeatExchange": "heatTransferCoefficient lengthPrimarySide diameterPrimarySide "
    "roughnessPrimarySide lengthSecundarySide diameterSecundarySide roughnessSecundarySide",
    "Pipe": "outerDiameter roughness",
    "Pump": "pumpCapacity pumpEfficiency polarMomentOfInertia ratedSpeed",
    "AbstractSwitch": "position innerDiameter reopenDeltaP flowCoefficient",
    "PressureReducingValve": "valveCoefficient",
    # A building's energy is that of the assets in it.
    "AbstractBuilding": "buildingYear floorArea numberOfFloors numberOfBuildings energyIndex",
    "Commodity": "voltage pressure",
    "Matter": "density thermalConductivity electricalConductivity youngsModulus "
    "specificHeatCapacity",
    # A rank in a solver's merit order.
    "CostInformation": "marginalCosts",
}
WITH_A_BEARING = {"ElectricityCable", "ElectricityNetwork", "GasNetwork", "Transformer"}
"""Their efficiency, since no balance of electricity or gas shows a loss."""

STATED = {"EDouble": 0.7, "EInt": 3, "EDate": "2040-01-01T00:00:00+0000"}
CLASSES = [found for found in map(esdl_class, esdl.eClassifiers) if found and not found.abstract]
ASSETS = [found for found in CLASSES if "EnergyAsset" in found.lineage]
PLACES = [found for found in CLASSES if "ExposedPortsAsset" in found.lineage]
CARRIERS = [found for found in CLASSES if "Carrier" in found.lineage]
ON_EACH_BASIS = {
    "investment": (1, "EUR/kW"),
    "installation": (1, "EUR"),
    "fixedOperational": (1, "EUR/m"),
    "fixedMaintenance": (1, "EUR/m2"),
    "fixedOperationalAndMaintenance": (1, "EUR/m3"),
}


def figures(described):
    kinds = (*STATED, "GenericProfile")
    return [name for name, feature in described.features.items() if feature.type_name in kinds]


def without_bearing(described):
    listed = {name for owner in described.lineage for name in NO_BEARING.get(owner, "").split()}
    return (listed & set(figures(described))) - (
        {"efficiency"} if described.name in WITH_A_BEARING else set()
    )


@cache
def outcome(class_name, names=()):
    """The figures, and the warnings, of a design in which one object has these attributes."""
    described = esdl_class(class_name)
    kinds = {name: described.features[name].type_name for name in names}
    stated = {name: STATED[kind] for name, kind in kinds.items() if kind in STATED}
    spelling = "%" if "discountRate" in names else "EUR/MWh" if described in CARRIERS else "EUR"
    inner = [value(name, 7, spelling) for name in names if name not in stated]
    if described in CARRIERS:
        result = with_carrier(class_name, inner, stated)
    elif class_name == "CostInformation":
        inner += [] if "investmentCosts" in names else [value("investmentCosts", 1, "EUR")]
        stated = dict.fromkeys(stated, 2020)
        prices = element("costInformation", class_name, *inner, **stated)
        result = run(boiler(10, prices), start_year=2030, inflation=2, system_lifetime=40)
    elif class_name == "Pipe":
        result = with_pipe(stated)
    else:
        ports = takes("gas"), gives("heat", 1000), gives("cold", 100)
        result = run(
            asset(class_name, costs(**ON_EACH_BASIS), *ports, *inner, **stated),
            offices(100),
            start_year=2030,
        )
    told = [item for item in result.pop("findings") if item["severity"] == "WARNING"]
    return result, " ".join(
        item["message"] for item in told if item["code"] != "cost_basis_missing"
    )


def with_pipe(stated):
    """It is insulated and carries warm water, so that its loss can be estimated."""
    foam = element("matter", "Material", thermalConductivity=0.03)
    layer = element("component", "CompoundMatterComponent", foam, layerWidth=0.05)
    parts = costs(**ON_EACH_BASIS), element("material", "CompoundMatter", layer), takes("heat")
    pipe = asset("Pipe", *parts, **{"length": 100} | stated)
    warm = priced("HeatCommodity", "heat", supplyTemperature=70)
    return run(pipe, boiler(10), town(10), carriers={"heat": warm}, start_year=2030)


def with_carrier(class_name, inner, stated):
    """It is burnt, paid for by volume, and stored between two temperatures."""
    inner = [*inner, unit("MJ/m3", "energyContentUnit")]
    burner = asset(
        "Heater", costs(variableOperational=(1, "EUR/m3")), takes("x", 10), gives("heat")
    )
    tank = asset("HeatStorage", takes("x"), takes("warm"), gives("warm", 10), id="tank", volume=1)
    warm = priced("HeatCommodity", "warm", supplyTemperature=0.6, returnTemperature=0.8)
    users = [burner, tank] if class_name != "HeatCommodity" else [tank, town(10, takes("x", 10))]
    if "returnTemperature" in stated or "supplyTemperature" in stated:
        users = [tank]
    fuel = element("carrier", class_name, *inner, id="x", **stated)
    return run(*users, carriers={"x": fuel, "warm": warm})


@pytest.mark.parametrize("described", ASSETS, ids=lambda found: found.name)
def test_each_asset_class_gives_a_result_in_a_minimal_design(described):
    evaluation = evaluate(system(asset(described.name, costs(investment=(1000, "EUR")))))
    assert evaluation.to_dict()["financials"]["capex"]["All"] == 1000
    assert "CAPEX (total)" in evaluation.to_esdl()


@pytest.mark.parametrize(
    "described",
    [*ASSETS, *PLACES, *CARRIERS, esdl_class("CostInformation")],
    ids=lambda found: found.name,
)
def test_each_figure_changes_the_result_or_warns_or_is_listed(described):
    plain, told = outcome(described.name)
    listed = without_bearing(described)
    assert outcome(described.name, tuple(sorted(listed))) == (plain, told)
    for name in sorted(set(figures(described)) - listed):
        like = first_alike(described, name)
        result, told = outcome(like, (name,))
        is_read, warns = (
            result != outcome(like)[0],
            bool(re.search(f"{name} (is not used|counts as 0)", told)),
        )
        assert is_read != warns, name


def first_alike(described, name):
    """Classes with one row in the table of technologies are read in one way, which saves time."""
    if described not in ASSETS or described.name in WITH_A_BEARING:
        return described.name
    row = technology_of(described.lineage)
    return next(
        one.name for one in ASSETS if technology_of(one.lineage) is row and name in one.features
    )


def test_all_that_is_listed_is_in_the_schema():
    for owner, names in NO_BEARING.items():
        known = {name for found in CLASSES if owner in found.lineage for name in figures(found)}
        assert set(names.split()) <= known, owner


def test_a_wind_park_with_a_power_needs_no_turbines():
    assert "attribute_unsupported" not in codes(run(asset("WindPark", power=9e6, turbinePower=3e6)))


@pytest.mark.parametrize("described", ASSETS + PLACES, ids=lambda found: found.name)
def test_advice_names_only_attributes_that_the_class_has(described):
    prices = costs(**ON_EACH_BASIS | {"installation": (1, "EUR/kWh")})
    result = run(asset(described.name, prices, takes("gas"), gives("heat", 1000)))
    advice = " ".join(item["message"] for item in result["findings"] if item["object_id"] == "a")
    named = {word for words in re.findall(r"Set ([\w ]+)", advice) for word in words.split()}
    assert "Use another unit" in advice
    assert named & {name for one in ASSETS for name in figures(one)} <= described.attributes
