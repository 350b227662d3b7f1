"""Each sentence follows from the figures, and says so if one is unknown."""

from lxml import etree

from kpi_core.evaluate import evaluate
from kpi_core.output.verdict.design import verdict
from tests.support.build import area, asset, costs, kpis, system
from tests.support.mains import fork
from tests.support.plant import boiler, design, gives, priced, takes, town
from tests.support.reference import system_kpis
from worker.cli.kpi_table import kpi_table

WORKS, COSTS, PAYS, EMITS, INDIVIDUAL = range(5)
PLANT = boiler(1000, costs(investment=(600_000, "EUR")), technicalLifetime=30)


def answer(question, *assets, carriers=None, **parameters):
    return verdict(kpis(design(*assets, **carriers or {}), discount_rate=0, **parameters))[
        question
    ].text


def test_a_network_that_can_work():
    assert (
        verdict(fork().result())[WORKS].text
        == "Yes. The water runs at up to 1.1 m/s, and the pressure drops by 3 bar. "
        "Pipes of the advised sizes would save 120,000 EUR."
    )


def test_a_network_that_cannot():
    assert verdict(fork(branch="DN40").result())[WORKS].text.startswith(
        "No. The pipe 'south' runs at 3.5 m/s (the limit is 3, with 1 more pipe over it) and the "
        "pressure drops by 16.8 bar (the limit is 16)."
    )


def test_a_network_that_is_checked_in_part():
    text = verdict(fork().pipe("ring", "n", "s").result())[WORKS].text
    assert text.startswith("As far as it can be checked, yes.")
    assert "6 of 8 pipes could not be checked" in text


def test_the_cost_has_its_parts():
    assert answer(COSTS, PLANT, town(1000)) == (
        "50 EUR/MWh over 30 years: 30 for fuel and other variable costs and 20 for the sources. It "
        "takes 600,000 EUR to build and 30,000 EUR a year to run, and delivers 1,000 MWh a year."
    )


def test_a_cost_that_is_too_low_says_so():
    unpriced = {"gas": priced("GasCommodity", "gas")}
    assert "higher, since some fuel or electricity has no price" in answer(
        COSTS, PLANT, town(1000), carriers=unpriced
    )
    assert "it needs more" in answer(PAYS, PLANT, town(1000), carriers=unpriced)
    assert "This is an estimate" in answer(COSTS, boiler(None), town(1000), estimate_supply=True)


def test_whether_it_pays():
    def pays(**terms):
        return answer(PAYS, PLANT, town(1000), **terms)

    assert pays().startswith("It does from a tariff of 50 EUR/MWh")
    assert pays(heat_tariff=70).startswith(
        "Yes, at 70 EUR/MWh. It earns 5.2 % a year, where 0 % is asked"
    )
    assert pays(heat_tariff=40).endswith(
        "It needs a tariff of 50 EUR/MWh, or 300,000 EUR more subsidy."
    )
    assert "do not cover" in pays(heat_tariff=70, debt_share=100, interest_rate=5, loan_term=10)


def test_the_emissions_and_the_alternative():
    assert answer(EMITS, PLANT, town(1000)).startswith(
        "200 t of CO2 a year, or 200 kg for each MWh. It fails"
    )
    own = {
        "individual_boiler_price": 0,
        "individual_boiler_efficiency": 1,
        "gas_emission_factor": 250,
    }
    assert answer(INDIVIDUAL, PLANT, town(1000), retail_gas_price=40, **own) == (
        "Once all are connected, it costs 10,000 EUR a year more than gas boilers (25 %), and "
        "emits 50 t less."
    )


def test_what_is_unknown_is_said_and_is_no_zero():
    unpriced = design(asset("HeatProducer", gives("heat", 5)), town(5))
    for esdl in (system(), unpriced):
        assert all(
            text.startswith("That is not known")
            for _, text in verdict(kpis(esdl, heat_tariff=50, retail_gas_price=90))
        )


def test_the_esdl_counts_its_warnings_and_says_whose_cost_a_district_has():
    homes = asset("HeatingDemand", takes("heat", 1000), costs(fixedOperational=(5000, "EUR/yr")))
    clean = evaluate(design(PLANT, area("north", homes))).to_esdl()
    assert system_kpis(clean)["Warnings [-]"] == {"Warnings": 0}
    assert system_kpis(evaluate(design(boiler(None), town(None))).to_esdl())["Warnings [-]"] == {
        "Warnings": 2
    }
    found = {
        kpi.get("name"): kpi
        for kpi in etree.fromstring(clean.encode()).iterfind(".//area/area/KPIs/kpi")
    }
    full, own = (
        found[f"{name} [EUR/MWh]"].get("value")
        for name in ("Full cost, with its share of the network", "Cost of its own assets only")
    )
    assert (full, round(float(own), 6)) == (
        found["Levelized Cost of Energy [EUR/MWh]"].get("value"),
        5,
    )
    assert found["Yearly OPEX [EUR/yr]"][0].get("description").startswith("Own assets only")


def test_the_table_of_a_submitted_job_keeps_a_lone_label():
    rows = dict(kpi_table(evaluate(design(PLANT, town(1000))).to_esdl()).rows)
    assert rows["Origin of the heat: Other (%)"] == "100"
