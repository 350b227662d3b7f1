import re
from pathlib import Path

import pytest
from lxml import etree
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.parameters import Parameters
from tests.support.build import area, asset, costs, element, frame, pretty, system
from tests.support.pyesdl_judge import orchestrator_errors
from tests.support.reference import system_kpis, without_our_kpis

SOURCE = asset(
    "GasHeater",
    costs(investment=(3000, "EUR"), fixedOperational=(100, "EUR")),
    name="Boiler",
    efficiency=1,
    technicalLifetime=30,
)
HOUSE = asset("Building", asset("HeatingDemand", id="homes"), id="house")
DESIGN = pretty(system(area("plant", SOURCE), area("town", HOUSE), area("empty")))
SERIES = {"a": frame(heat_supplied=1000.0), "homes": frame(heat_demand=500.0)}


def annotated(esdl=DESIGN, frames=SERIES, **parameters):
    parameters = {"discount_rate": 0, "gas_emission_factor": 200} | parameters
    return evaluate(esdl, Parameters(**parameters), frames=frames).to_esdl()


def kpis_on(esdl, owner):
    return etree.fromstring(esdl.encode()).xpath("//*[@id=$id]/KPIs/kpi", id=owner)


def holding(*kpi_elements):
    return element("KPIs", "KPIs", *kpi_elements)


def test_each_value_is_in_the_unit_of_its_name():
    expected = {
        "High level cost breakdown [EUR]": {"CAPEX (total)": 3000, "OPEX (yearly)": 100},
        "Net Present Value [EUR]": {"NPV": 6000},
        "Levelized Cost of Energy [EUR/MWh]": {"LCOE": 200 / 4.38},
        "Break-even tariff [EUR/MWh]": {"Break-even tariff": 200 / 4.38},
        "Equivalent Annual Cost [EUR/yr]": {"EAC": 200},
        "Total Cost of Ownership [EUR]": {"TCO": 6000},
        "Energy breakdown [Wh]": {"Consumption": 4.38e6, "Demand": 4.38e6, "Conversion": 8.76e6},
        "Energy efficiency [-]": {"System Efficiency": 0.5},
        "CO2 emissions [g]": {"Total CO2 Emissions": 1.752e6},
        "CO2 emissions per MWh [g/MWh]": {"CO2 per MWh": 400_000},
        "CAPEX by category [EUR]": {"Conversion": 3000},
        "OPEX by category [EUR/yr]": {"Conversion": 100},
        "Supply by source [Wh]": {"Boiler": 8.76e6},
        "Losses and shortfall [Wh]": {"Network loss": 4.38e6},
        "Origin of the heat [%]": {"Other": 100},
        # Pumping takes 0.72 % of the supply, which is twice what is delivered.
        "CO2 per GJ delivered [kg/GJ]": {"CO2 per GJ, with pumping": (400 + 0.0144 * 268) / 3.6},
        "Primary fossil energy factor [-]": {"Primary fossil energy": 2 * 1.11 + 0.0144 * 1.45},
        "Efficient district heating [-]": dict.fromkeys(
            map(str, (2026, 2028, 2035, 2040, 2045, 2050)), 0
        ),
        "Lifetime CO2 emissions [t]": {"Lifetime CO2": 30 * 1.752},
        "Warnings [-]": {"Warnings": 0},
        "Load and back-up [MW]": {"Peak load": 0.0005},
        "Parameters [-]": {
            "System lifetime (years)": 30,
            "Discount rate (%)": 0,
            "Whole replacements": 1,
            "Assumptions: nl-2026": 1,
        },
    }
    assert system_kpis(annotated()) == {name: approx(items) for name, items in expected.items()}


def test_each_unit_element_agrees_with_its_name():
    parts = ("multiplier", "unit", "perMultiplier", "perUnit", "perTimeUnit")
    spelled = {
        "EUR": "EURO",
        "EUR/yr": "EURO YEAR",
        "EUR/MWh": "EURO MEGA WATTHOUR",
        "Wh": "WATTHOUR",
        "MWh/yr": "MEGA WATTHOUR YEAR",
        "g": "GRAM",
        "g/MWh": "GRAM MEGA WATTHOUR",
        "t": "MEGA GRAM",
        "t/yr": "MEGA GRAM YEAR",
        "MW": "MEGA WATT",
        "kg/GJ": "KILO GRAM GIGA JOULE",
        "%": "PERCENT",
        "-": "",
    }
    found = {
        (kpi.get("name").split("[")[1][:-1], " ".join(filter(None, map(kpi[0].get, parts))))
        for kpi in etree.fromstring(annotated(level="asset").encode()).iter("kpi")
    }
    assert found == set(spelled.items())


def test_a_sub_area_gets_scalars():
    assert {
        kpi.get("name"): float(kpi.get("value")) for kpi in kpis_on(annotated(), "plant")
    } == approx(
        {
            "Total CAPEX [EUR]": 3000,
            "Yearly OPEX [EUR/yr]": 100,
            "Net Present Value [EUR]": 6000,
            "Equivalent Annual Cost [EUR/yr]": 200,
            "Total Cost of Ownership [EUR]": 6000,
            "Yearly supply [MWh/yr]": 8.76,
            "Yearly CO2 emissions [t/yr]": 1.752,
        }
    )


@pytest.mark.parametrize(
    ("level", "owners"),
    [
        ("system", {"top"}),
        ("area", {"top", "plant", "town"}),
        ("asset", {"top", "plant", "town", "house", "homes", "a"}),
    ],
)
def test_the_level_says_where_kpis_go_and_an_empty_area_gets_none(level, owners):
    output = annotated(level=level)
    assert set(etree.fromstring(output.encode()).xpath("//KPIs/../@id")) == owners
    assert without_our_kpis(output) == without_our_kpis(DESIGN)
    assert orchestrator_errors([output]) == [None]


ONE_LINE = system(area("plant", SOURCE), HOUSE)


@pytest.mark.parametrize(
    "design",
    [DESIGN, ONE_LINE, re.sub(r"(</\w+>)", r"\1\n", ONE_LINE), ONE_LINE.replace("><", "> <")],
    ids=["indented", "one line", "a line for each closing tag", "spaces"],
)
def test_a_second_run_changes_not_a_byte(design):
    once = annotated(design, level="asset")
    assert annotated(once, level="asset") == once
    assert annotated(once, level="system") == annotated(design, level="system")


def test_earlier_kpis_go_also_where_there_is_now_no_value_and_other_tools_stay():
    theirs = "High level cost breakdown [EUR] (yearly averaged)"
    earlier = [element("kpi", "DistributionKPI", name=n) for n in (theirs, "CO2 emissions [g]")]
    names = system_kpis(annotated(system(holding(*earlier), SOURCE), frames=None))
    assert theirs in names
    assert "CO2 emissions [g]" not in names


def test_another_tools_kpi_of_our_name_stays_beside_ours():
    theirs = holding(element("kpi", "DoubleKPI", name="Total CAPEX [EUR]", value=7))
    output = annotated(annotated(system(area("plant", theirs, SOURCE))))
    capex = {
        k.get("name"): k.get("value") for k in kpis_on(output, "plant") if "CAPEX" in k.get("name")
    }
    assert capex == {"Total CAPEX [EUR]": "7", "Total CAPEX [EUR] (KPI worker)": "3000.0"}


def test_sources_of_one_name_keep_their_own_labels_and_many_are_grouped():
    sources = [asset("HeatProducer", id=f"s{n}", name="<Well>") for n in range(1, 24)]
    series = {f"s{n}": frame(2, heat_supplied=float(n)) for n in range(1, 24)}
    supply = system_kpis(annotated(system(*sources), series))["Supply by source [Wh]"]
    assert supply["<Well> (s23)"] == approx(23 * 8760)
    assert supply["Other sources"] == approx(6 * 8760)
    assert len(supply) == 21


def names_on(esdl, owner):
    return {kpi.get("name") for kpi in kpis_on(esdl, owner)}


def label_of(esdl):
    return etree.fromstring(esdl.encode()).find("instance/area/KPIs").get("description")


@pytest.mark.parametrize(
    "top",
    ['id="top">' + element("geometry", "Polygon"), 'id="GM0503" scope="MUNICIPALITY">'],
    ids=["a polygon", "a known boundary"],
)
def test_under_a_top_area_on_the_map_no_name_is_both_a_distribution_and_a_number(top):
    output = annotated(DESIGN.replace('id="top">', top), level="asset")
    assert system_kpis(output) == system_kpis(annotated())
    assert not names_on(output, "plant") & system_kpis(output).keys()
    assert {"Net Present Value [EUR] (area)", "Total CAPEX [EUR]"} <= names_on(output, "plant")
    assert "Net Present Value [EUR]" in names_on(output, "a")


def test_the_dashboard_can_tell_designs_apart_also_after_a_new_name():
    first = annotated(system(SOURCE, name="Riverside A"))
    second = annotated(first.replace("Riverside A", "Riverside B"))
    assert (label_of(first), label_of(second)) == ("Riversi… A", "Riversi… B")


def test_another_tools_label_stays():
    theirs = element("KPIs", "KPIs", element("kpi", "DoubleKPI", name="X"), description="Run 7")
    assert label_of(annotated(system(theirs, SOURCE))) == "Run 7"


def test_the_kpis_that_release_0_1_0_wrote_are_replaced():
    """That release wrote the file, for 30 years and with KPIs on the asset too."""
    earlier = Path(__file__).with_name("annotated_by_0.1.0.esdl").read_text()
    output = annotated(earlier, None, system_lifetime=10)
    totals = etree.fromstring(output.encode()).xpath("//kpi[contains(@name, 'Ownership')]//@value")
    assert (totals, label_of(output)) == (["1000.0", "1000.0"], "Test")
    fresh = annotated(without_our_kpis(earlier), None, system_lifetime=10)
    assert [dict(node.attrib) for node in etree.fromstring(output.encode()).iter("*")] == [
        dict(node.attrib) for node in etree.fromstring(fresh.encode()).iter("*")
    ]
