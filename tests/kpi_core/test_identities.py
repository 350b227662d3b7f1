"""Identities that hold for any system, tried on seeded random ones."""

import json
import random

import pytest
from pytest import approx

from tests.support.build import area, asset, costs, frame, kpis, system
from tests.support.reference import flattened

CLASSES = {
    "HeatProducer": "heat_supplied",
    "GeothermalSource": "heat_supplied",
    "HeatPump": "heat_supplied",
    "GasHeater": "heat_supplied",
    "HeatingDemand": "heat_demand",
    "HeatStorage": "Energy",
    "Pipe": "heat_loss",
}
# Spellings of one price, with the factor that keeps it the same.
SPELLINGS = {
    "investment": [("EUR/kW", 1), ("EUR/MW", 1e3), ("kEUR/MW", 1), ("MEUR/W", 1e-9)],
    "installation": [("EUR", 1), ("kEUR", 1e-3), (None, 1)],
    "fixedOperational": [("EUR/m", 1), ("EUR/km/yr", 1e3), ("EUR/m/month", 1 / 12)],
    "fixedMaintenance": [("%", 1), ("%/yr", 1)],
    "variableOperational": [("EUR/MWh", 1), ("EUR/kWh", 1e-3), ("EUR/GJ", 1 / 3.6)],
}
seeds = pytest.mark.parametrize("seed", range(12))


def random_result(seed, *, order_seed=0, spelling_seed=0, **parameters):
    draw, spell = random.Random(seed), random.Random(spelling_seed)
    homes, series = {"top": [], "north": [], "street": [], "south": []}, {}
    for number in range(draw.randint(5, 25)):
        esdl_class, key = draw.choice(list(CLASSES)), f"asset{number}"
        prices = {}
        for name, spellings in SPELLINGS.items():
            spelling, factor = spell.choice(spellings)
            prices[name] = (draw.uniform(-5, 100) * factor, spelling)
        sizes = ("power", "maxDischargeRate", "length", "technicalLifetime", "COP")
        attributes = {size: draw.uniform(0.5, 60) for size in sizes}
        home = draw.choice(list(homes))
        homes[home].append(asset(esdl_class, costs(**prices), id=key, **attributes))
        series[key] = frame(24, **{CLASSES[esdl_class]: [draw.uniform(-1, 9) for _ in range(24)]})
    for assets in homes.values():
        random.Random(order_seed).shuffle(assets)
    north = area("north", area("street", *homes["street"]), *homes["north"])
    esdl = system(*homes["top"], north, area("south", *homes["south"]))
    given = {"system_lifetime": draw.uniform(1, 80), "discount_rate": draw.uniform(0, 15)}
    factors = {"gas_price": 40, "electricity_emission_factor": 300}
    return kpis(esdl, series, **(given | factors | parameters))


def numbers(result):
    return flattened({key: part for key, part in result.items() if key != "findings"})


@seeds
@pytest.mark.parametrize("round_up", [True, False])
def test_tco_equals_npv_at_zero_percent(seed, round_up):
    money = random_result(seed, discount_rate=0, round_up_replacement=round_up)["financials"]
    assert money["tco"] == approx(money["npv"], rel=1e-12)


@seeds
def test_totals_are_sums_over_assets_and_over_categories(seed):
    result = random_result(seed)
    money, assets = result["financials"], result["asset_financials"].values()
    for name in ("npv", "eac", "tco"):
        assert money[name] == approx(sum(item[name] for item in assets))
    for name in ("capex", "opex"):
        assert money[name].pop("All") == approx(sum(item[name] for item in assets))
        assert sum(money[name].values()) == approx(sum(item[name] for item in assets))
    flows = result["asset_energy"].values()
    assert result["energy"]["consumption"] == approx(
        sum(item["consumption"] or 0 for item in flows)
    )
    assert (result["emissions"]["total"] or 0) == approx(
        sum(item["emissions"] or 0 for item in flows)
    )


@seeds
def test_the_order_of_assets_changes_nothing(seed):
    assert numbers(random_result(seed, order_seed=1)) == approx(numbers(random_result(seed)))


@seeds
def test_the_spelling_of_a_unit_changes_nothing(seed):
    assert numbers(random_result(seed, spelling_seed=1)) == approx(numbers(random_result(seed)))


@seeds
def test_the_result_is_strict_json(seed):
    result = random_result(seed)
    assert json.loads(json.dumps(result, allow_nan=False)) == result
