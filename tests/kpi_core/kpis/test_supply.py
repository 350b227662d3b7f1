"""A source supplies only while it stands, and the others take over from cheap to dear."""

import random

import numpy as np
import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.output.csv_result import as_csv
from kpi_core.output.tables import tables
from kpi_core.parameters import Parameters
from tests.support.build import MWH, asset, codes, costs, element, frame, kpis, message
from tests.support.ledger import (
    assert_explains_all,
    assert_gives_the_cash_flow,
    assert_ledger_adds_up,
)
from tests.support.plans import dates
from tests.support.plant import boiler, design, gives, heat_pump, per_mwh, takes, town
from tests.support.reference import system_kpis

PLAIN = {"start_year": 2026, "system_lifetime": 4, "discount_rate": 0, "heat_tariff": 1}
FROM_2028 = dates(2028)


def well(mwh, *inner, on="heat", **attributes):
    return asset("GeothermalSource", gives(on, mwh), *inner, id="well", **attributes)


def years(*assets, row="opex", frames=None, **parameters):
    return approx(
        kpis(design(*assets), frames, **PLAIN | parameters)["cash_flow"][row][1:], abs=1e-6
    )


def test_the_boiler_makes_all_the_heat_until_the_well_comes():
    plant = design(
        well(8000, costs(investment=(5, "MEUR")), **dates(2036)),
        boiler(2000, power=5e6),
        town(10_000),
    )
    evaluation = evaluate(
        plant,
        Parameters(
            start_year=2026, gas_price=40, prefer_parameters=True, heat_tariff=70, co2_price=0
        ),
    )
    result = evaluation.to_dict()
    money = result["financials"]
    assert (money["npv"], money["tco"], money["opex"]["All"]) == approx(
        (6_770_317.527, 10_600_000, 80_000)
    )
    assert (result["emissions"]["total"], result["emissions"]["lifetime"]) == approx(
        (400, 10 * 2000 + 20 * 400)
    )
    assert "source_missing" not in codes(result)
    assert_gives_the_cash_flow(evaluation)
    assert_ledger_adds_up(evaluation)
    assert_explains_all(evaluation, [None, "boiler", "town"])
    assert "from year 1 to 10" in str(evaluation.explain("npv", "boiler"))


def test_the_others_take_over_from_one_that_is_retired():
    assert years(well(80, **dates(None, 2028)), boiler(20), town(100)) == [600, 600, 3000, 3000]


def test_in_each_step_the_cheapest_goes_first_up_to_its_power():
    """In the first half of the year the heat pump has 0.2 MW to spare, and in the second 0.7."""
    halves = lambda first, second: frame(Production=np.repeat([first, second], 4380) * 1e6)  # noqa: E731
    pump = asset("HeatPump", takes("el"), gives("heat"), id="pump", COP=4, power=7e5)
    frames = {"well": halves(1.6, 0.5), "pump": halves(0.5, 0), "boiler": halves(0, 0)}
    before, after = 4380 * ((0.7 + 0.5) * 25 + 1.4 * 30), 4380 * 0.5 * 25
    assert years(boiler(None), pump, well(None, **FROM_2028), frames=frames) == [
        before,
        before,
        after,
        after,
    ]


def test_the_order_follows_each_years_prices():
    """At 10 EUR/MWh the boiler goes first, and at 40 the heat pump's 25."""
    late = well(100, **dates(2040))
    path = {"gas_price": {2027: 10, 2028: 40}, "prefer_parameters": True}
    assert years(late, boiler(0), heat_pump(0), town(100), **path) == [1000, 1000, 2500, 2500]
    assert years(
        late,
        boiler(0),
        heat_pump(0),
        town(100),
        co2_price={2027: 0, 2028: 100},
        electricity_price=160,
        prefer_parameters=True,
    ) == [3000, 3000, 4000, 4000]


def test_a_source_without_a_series_can_take_over_and_the_sun_cannot():
    sun = asset("SolarCollector", gives("heat", 20), id="sun")
    assert years(well(80, **FROM_2028), sun, boiler(None), town(100)) == [2400, 2400, 0, 0]
    assert years(well(80, **FROM_2028), sun, town(100), row="heat_sold") == [20, 20, 100, 100]


def test_what_nobody_can_give_is_not_sold_and_the_loss_goes_first():
    parts = well(9000, **FROM_2028), boiler(0, power=1e6), town(8900)
    assert years(*parts, row="heat_sold") == [8660, 8660, 8900, 8900]
    text = message(kpis(design(*parts), **PLAIN), "source_missing")
    assert text.startswith(
        "GeothermalSource 'well': it does not stand in 2026, and the other sources lack 240 MWh"
    )


def test_a_source_takes_over_only_on_its_own_network():
    far = asset("HeatingDemand", takes("low", 50), id="far")
    parts = well(50, on="low", **FROM_2028), far, boiler(100), town(100)
    assert (years(*parts), years(*parts, row="heat_sold")) == ([3000] * 4, [100, 100, 150, 150])


def test_a_first_phase_needs_only_the_heat_of_its_own_consumers():
    later = asset("HeatingDemand", takes("heat", 20_000), id="later", **FROM_2028)
    parts = well(20_000, **FROM_2028), boiler(5000, power=1e6), town(5000), later
    assert years(*parts) == [150_000] * 4
    assert "source_missing" not in codes(kpis(design(*parts), **PLAIN))


def test_no_loss_is_paid_for_while_nobody_is_connected():
    late = asset("HeatingDemand", takes("heat", 80), **FROM_2028)
    assert years(boiler(100), late) == [0, 0, 3000, 3000]
    assert years(boiler(100, **FROM_2028), late) == [0, 0, 3000, 3000]


def test_a_ramp_scales_all_sources_alike():
    assert years(
        well(80, **FROM_2028), boiler(20), town(100), connection_ramp=(50, 60, 70, 100)
    ) == [1500, 1800, 420, 600]


def test_fuel_that_an_import_measures_follows():
    parts = well(80, **FROM_2028), boiler(20), town(100), asset("Import", gives("gas", 20))
    assert (years(*parts), years(*parts, row="emissions")) == (
        [3000, 3000, 600, 600],
        [20, 20, 4, 4],
    )


def test_electricity_is_bought_until_the_turbine_stands():
    turbine = asset(
        "WindTurbine", gives("el", 10), costs(fixedOperational=(1, "EUR/yr")), **FROM_2028
    )
    assert years(heat_pump(100), town(100), turbine) == [2500, 2500, 1501, 1501]


def test_a_heat_pump_has_no_heat_while_its_source_network_has_none():
    ports = (
        takes("el"),
        takes("low", name=None, id="in").replace('id="in"', 'id="in" name="PrimIn"'),
        gives("heat", 100),
    )
    pump = asset("HeatPump", *ports, id="pump", COP=4)
    assert years(well(75, per_mwh(2), on="low", **FROM_2028), pump, boiler(0), town(100)) == [
        3000,
        3000,
        2650,
        2650,
    ]


def test_the_operating_subsidy_follows_the_heat():
    parts = well(80, **FROM_2028), heat_pump(20), town(100)
    assert years(
        *parts, row="operating_subsidy", operating_subsidy=1, subsidised_sources="pump"
    ) == [100, 100, 20, 20]


def test_a_fuel_that_only_a_stand_in_burns_is_not_free_in_silence():
    plant = design(
        well(80, per_mwh(1), **FROM_2028),
        boiler(0),
        town(80),
        gas=element("carrier", "GasCommodity", id="gas"),
    )
    assert "boiler" in message(kpis(plant, **PLAIN), "fuel_not_priced")


@pytest.mark.parametrize("seed", range(8))
def test_supply_never_passes_a_sources_power(seed):
    """Against a plain loop over the years, the steps and the sources."""
    draw = random.Random(seed)
    rows = [
        (
            draw.uniform(1, 60),
            draw.uniform(2e5, 1e6),
            draw.choice([2026, 2027, 2029]),
            draw.choice([2028, 2040, 2040]) + 2 * at % 3,
        )
        for at in range(4)
    ]
    rows = [(price, power, built, max(retired, built + 1)) for price, power, built, retired in rows]
    watts = np.array([[draw.uniform(0, power) for _ in range(6)] for _, power, *_ in rows])
    sources = [
        asset(
            "HeatProducer",
            gives("heat"),
            per_mwh(price),
            id=f"s{at}",
            power=power,
            **dates(built, retired),
        )
        for at, (price, power, built, retired) in enumerate(rows)
    ]
    frames = {f"s{at}": frame(6, Production=row) for at, row in enumerate(watts)} | {
        "town": frame(6, Consumption=watts.sum(axis=0))
    }
    euros, sold = [], []
    for year in range(2026, 2030):
        stands = np.array([built <= year < retired for *_, built, retired in rows])
        given, lacking = watts * stands[:, np.newaxis], watts[~stands].sum(axis=0)
        for at in sorted(np.flatnonzero(stands), key=lambda at: rows[at][0]):
            more = np.minimum(lacking, rows[at][1] - given[at])
            given[at], lacking = given[at] + more, lacking - more
        mwh = given.mean(axis=1) * 8760 / 1e6
        euros.append(mwh @ [row[0] for row in rows])
        sold.append(mwh.sum())
    assert years(*sources, town(None), frames=frames) == euros
    assert years(*sources, town(None), frames=frames, row="heat_sold") == sold


DRAWN = (
    well(None, per_mwh(5), power=1.6e6),
    asset("HeatPump", takes("el"), gives("heat"), id="pump", COP=4, power=7e5),
)
DEMAND = {"town": frame(Consumption=np.repeat([2.5e6, 1e6], 4380))}


def production(result):
    return approx(
        {
            key: row["production"] / MWH
            for key, row in result["asset_energy"].items()
            if row["production"] is not None
        }
    )


def test_an_estimate_prices_a_design_before_any_run():
    plant = design(boiler(None, power=3e6), *DRAWN, town(None))
    assert "estimate_supply" in message(kpis(plant, DEMAND), "series_missing")
    evaluation = evaluate(plant, Parameters(estimate_supply=True), frames=DEMAND)
    result = evaluation.to_dict()
    assert production(result) == {"well": 4380 * 2.6, "pump": 4380 * 0.7, "boiler": 4380 * 0.2}
    assert result["financials"]["opex"]["All"] == approx(4380 * (2.6 * 5 + 0.7 * 25 + 0.2 * 30))
    assert codes(result, "WARNING") == set()
    assert "is an estimate" in message(result, "supply_estimated")
    assert tables(result)[0].title.endswith("an estimate")
    assert system_kpis(evaluation.to_esdl())["Estimate [-]"] == {"Supply is an estimate": 1}
    assert ",True," in as_csv(result).splitlines()[1]
    assert "estimate_supply" in str(evaluation.explain("opex"))


def test_a_run_needs_no_estimate():
    result = kpis(design(boiler(100), town(100)), estimate_supply=True)
    assert (result["energy"]["is_estimate"], "supply_estimated" in codes(result)) == (False, False)


def test_an_estimate_meets_what_a_known_source_leaves():
    sun = asset("SolarCollector", gives("heat", 30), id="sun")
    assert production(kpis(design(sun, boiler(None), town(100)), estimate_supply=True)) == {
        "sun": 30,
        "boiler": 70,
    }


def test_an_estimate_sells_only_what_its_sources_can_give():
    result = kpis(design(*DRAWN, town(None)), DEMAND, estimate_supply=True)
    assert result["energy"]["consumption"] / MWH == approx(4380 * 3.3)
    assert (result["network"]["unmet_hours"], result["network"]["largest_shortfall"]) == approx(
        (4380, 2e5)
    )


def test_an_estimate_has_the_pipes_loss():
    layer = element(
        "component",
        "CompoundMatterComponent",
        element("matter", "Material", thermalConductivity=0.03),
        layerWidth=0.05,
    )
    pipe = asset(
        "Pipe",
        element("material", "CompoundMatter", layer),
        takes("heat"),
        gives("heat"),
        length=500,
        innerDiameter=0.1,
    )
    warm = element("carrier", "HeatCommodity", id="heat", supplyTemperature=80)
    energy = kpis(design(boiler(None), pipe, town(1000), heat=warm), estimate_supply=True)["energy"]
    assert energy["network_loss"] == approx(energy["estimated_pipe_loss"])
    assert energy["network_loss"] > 50 * MWH


def test_an_estimate_reaches_the_network_behind_a_heat_pump_and_follows_the_dates():
    ports = (
        takes("el"),
        takes("low", id="in").replace('id="in"', 'id="in" name="PrimIn"'),
        gives("heat"),
    )
    parts = (
        well(None, per_mwh(2), on="low"),
        asset("HeatPump", *ports, id="pump", COP=5, **FROM_2028),
        boiler(None),
        town(100),
    )
    assert production(kpis(design(*parts), estimate_supply=True)) == {
        "well": 80,
        "pump": 100,
        "boiler": 0,
    }
    assert years(*parts, estimate_supply=True) == [3000, 3000, 2160, 2160]


def test_own_electricity_still_covers_only_its_own_steps():
    """The turbine runs in the first half of the year, and the heat pump in the second."""
    halves = np.repeat([[1e6, 0], [0, 1e6]], 4380, axis=1)
    turbine = asset("WindTurbine", gives("el"), costs(fixedOperational=(1, "EUR/yr")), id="wind")
    frames = {"wind": frame(Production=halves[0]), "pump": frame(Production=halves[1])}
    parts = turbine, heat_pump(None), well(4380, **FROM_2028), town(8760)
    assert years(*parts, frames=frames) == [219_001, 219_001, 109_501, 109_501]
