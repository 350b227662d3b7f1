import pytest
from lxml import etree
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.parameters import Parameters
from tests.support.build import (
    area,
    asset,
    carrier,
    codes,
    costs,
    hourly,
    inlet,
    kpis,
    message,
    outlet,
    system,
)
from tests.support.plans import yearly
from tests.support.reference import system_kpis

PRICES = {"retail_gas_price": 98, "retail_electricity_price": 180}
# EUR a year for each kW: the capital recovery factors at 5 % are for 20 and 18 years.
BOILER, HEAT_PUMP = 396.50 * (0.08024259 + 0.0669), 1135.43 * (0.08554622 + 0.03)


def two_districts(source="ResidualHeatSource"):
    """North peaks at 300 kW and takes 1,752 MWh; south has only a total of 1,000."""
    north = inlet(hourly("profile", [100, 300] * 12, "kW"))
    return system(
        asset(source, costs(variableOperational=(150, "EUR/MWh")), outlet(yearly(2752))),
        area("north", asset("HeatingDemand", north, id="n", power=9e6)),
        area("south", asset("HeatingDemand", inlet(yearly(1000)), id="s")),
        area("empty"),
    )


def test_each_district_is_set_against_heaters_for_its_own_peak():
    result = kpis(two_districts(), **PRICES)
    eac, tonnes = 300 * BOILER + 1752 * 100, 1752 / 0.98 * 0.2025
    assert result["areas"]["north"]["alternatives"]["gas_boiler"] == approx(
        {
            "eac": eac,
            "cost_per_mwh": eac / 1752,
            "emissions": tonnes,
            "extra_cost": 1752 * 150 - eac,
            "cost_per_tonne": (1752 * 150 - eac) / tonnes,
        }
    )
    assert result["alternatives"]["heat_pump"]["eac"] == approx(800 * HEAT_PUMP + 2752 * 50)
    assert result["alternatives"]["heat_pump"]["emissions"] == approx(2752 / 3.6 * 0.268)
    assert set(result["areas"]["empty"]["alternatives"]["gas_boiler"].values()) == {None}
    assert "individual_boiler_price 396.5" in message(result, "assumptions_used")


def test_a_yearly_total_is_given_2000_full_load_hours():
    result = kpis(two_districts(), **PRICES)
    assert result["areas"]["south"]["alternatives"]["gas_boiler"]["eac"] == approx(
        500 * BOILER + 1000 * 100
    )
    assert message(result, "peak_assumed").startswith("HeatingDemand 's'")


def test_only_what_has_a_retail_price_is_compared():
    plain = kpis(two_districts())
    assert plain["alternatives"] is None
    assert "individual" not in message(plain, "assumptions_used")
    assert "peak_assumed" not in codes(plain)
    assert kpis(two_districts(), retail_gas_price=98)["alternatives"]["heat_pump"] is None


@pytest.mark.parametrize("parameters", [{}, {"generic_source": "gas"}])
def test_no_tonne_has_a_cost_if_the_network_is_dirtier_or_unknown(parameters):
    pumps = kpis(two_districts("GenericProducer"), **PRICES, **parameters)["alternatives"][
        "heat_pump"
    ]
    assert pumps["emissions"] > 0
    assert pumps["cost_per_tonne"] is None


def test_without_assumptions_the_missing_figures_are_named():
    result = kpis(two_districts(), retail_gas_price=98, assumptions="none")
    assert result["alternatives"] is None
    assert "individual_boiler_price" in message(result, "alternative_unknown")


def test_the_esdl_has_the_break_even_tariff_the_funding_gap_and_each_districts_extra_cost():
    esdl = evaluate(two_districts(), Parameters(heat_tariff=160, retail_gas_price=98)).to_esdl()
    shown = system_kpis(esdl)
    assert shown["Break-even tariff [EUR/MWh]"] == approx({"Break-even tariff": 150})
    assert shown["Funding gap [EUR]"] == {"Funding gap": 0}
    assert shown["Extra cost against individual heating [EUR/yr]"] == approx(
        {"Gas boilers": 2752 * 50 - 800 * BOILER}
    )
    path = "//area[@id='south']/KPIs/kpi[@name='Extra cost against gas boilers [EUR/yr]']/@value"
    [extra] = etree.fromstring(esdl.encode()).xpath(path)
    assert float(extra) == approx(1000 * 50 - 500 * BOILER)


def test_a_consumer_with_two_inlets_has_their_joint_peak():
    ports = (
        inlet(hourly("profile", kw * 12, "kW"), carrier="heat") for kw in ([100, 300], [200, 100])
    )
    design = system(asset("HeatingDemand", *ports), carriers=[carrier("HeatCommodity", "heat")])
    result = kpis(design, retail_gas_price=0)
    assert result["alternatives"]["gas_boiler"]["eac"] == approx(400 * BOILER)
