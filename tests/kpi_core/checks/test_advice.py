"""Advice that changes a design still works after pyesdl has loaded and saved that design."""

import pytest
from esdl.esdl_handler import EnergySystemHandler

from tests.support.build import asset, carrier, codes, costs, kpi_assumptions, kpis, system, value
from tests.support.plant import electricity, gives, heat, per_mwh, priced, relation, takes, town

PRICE = costs(investment=(100, "EUR/kW"))


def saved(*assets, carriers=(), **parameters):
    stated = kpi_assumptions(**parameters) if parameters else ""
    handler = EnergySystemHandler()
    handler.load_from_string(
        system(*assets, town(1000), carriers=[heat(), *carriers], outside=stated)
    )
    return kpis(handler.to_string())


def source(esdl_class, *inner, **attributes):
    return asset(esdl_class, gives("heat", 1000, id="out"), *inner, name="Mill", **attributes)


def on(fuel, *inner):
    return source("Boiler", takes("f", id="in"), *inner, efficiency=1), {"carriers": [fuel]}


def oil(**stated):
    return carrier("EnergyCarrier", "f", stateOfMatter="LIQUID", name="Oil", **stated)


GENERIC, GAS = source("HeatProducer"), priced("GasCommodity", "f")
PANELS = asset("PVPanel", PRICE, gives("el", 900), id="panels", power=1e6)
PUMP = source("HeatPump", takes("el"), COP=4)
GRID = {"carriers": [electricity(100)]}
BOUGHT = source("Import"), {}

ADVICE = {
    "make it a ResidualHeatSource": ("origin_unknown", GENERIC, source("ResidualHeatSource")),
    "make it a GasHeater": ("origin_unknown", GENERIC, source("GasHeater")),
    **{
        f"name it {word}": (
            "origin_unknown",
            GENERIC,
            (GENERIC, {"generic_source": f"Mill={word}"}),
        )
        for word in ("waste", "renewable", "gas")
    },
    "set emission on the fuel": ("origin_unknown", on(oil()), on(oil(emission=(270, "kg/MWh")))),
    "set an emission of 0": ("origin_unknown", on(oil()), on(oil(emission=(0, "kg/MWh")))),
    "call the fuel renewable": (
        "origin_unknown",
        on(oil()),
        on(oil(energyCarrierType="RENEWABLE")),
    ),
    "give it an inlet": ("fuel_not_counted", source("Boiler"), on(GAS)),
    "set efficiency": (
        "efficiency_missing",
        source("GasHeater"),
        source("GasHeater", efficiency=1),
    ),
    "add a relation": (
        "efficiency_missing",
        (source("ProductionPlant", takes("f", id="in")), {"carriers": [GAS]}),
        (
            source("ProductionPlant", takes("f", id="in"), relation("out", **{"in": 0.9})),
            {"carriers": [GAS]},
        ),
    ),
    "set power": (
        "cost_basis_missing",
        source("HeatProducer", PRICE),
        source("HeatProducer", PRICE, power=1e6),
    ),
    "set a life": (
        "lifetime_assumed",
        source("HeatProducer", PRICE, power=1e6),
        source("HeatProducer", PRICE, power=1e6, technicalLifetime=40),
    ),
    "price the carrier": (
        "fuel_not_priced",
        on(GAS, costs(investment=(1, "EUR"))),
        on(priced("GasCommodity", "f", 30), costs(investment=(1, "EUR"))),
    ),
    "price the Import": ("fuel_not_priced", BOUGHT, source("Import", per_mwh(20))),
    "add an Export": (
        "surplus_not_sold",
        (PUMP + PANELS, GRID),
        (PUMP + PANELS + asset("Export", takes("el"), id="sold"), GRID),
    ),
    "charge a well on its heat": (
        "geothermal_cost_basis",
        source("GeothermalSource", per_mwh(5), COP=10),
        (source("GeothermalSource", per_mwh(5), COP=10), {"geothermal_cost_per_heat": True}),
    ),
    "count what is optional": (
        "assets_not_enabled",
        source("HeatProducer", state="OPTIONAL"),
        (source("HeatProducer", state="OPTIONAL"), {"include_optional": True}),
    ),
    "enable it": (
        "assets_not_enabled",
        source("HeatProducer", state="OPTIONAL"),
        source("HeatProducer", state="ENABLED"),
    ),
    "give it a series": (
        "series_missing",
        asset("HeatProducer", gives("heat")),
        asset(
            "HeatProducer", gives("heat").replace("</port>", value("profile", 1, "GWh") + "</port>")
        ),
    ),
}


@pytest.mark.parametrize("advice", ADVICE)
def test_following_it_ends_the_finding(advice):
    code, *designs = ADVICE[advice]
    before, after = (
        saved(given) if isinstance(given, str) else saved(given[0], **given[1]) for given in designs
    )
    assert code in codes(before) - codes(after)


def test_a_prodtype_of_renewable_is_lost_on_saving_and_so_is_not_advised():
    result = saved(source("HeatProducer", prodType="RENEWABLE"))
    assert result["label"]["unknown_share"] == 1
    assert not any("prodType" in item["message"] for item in result["findings"])
