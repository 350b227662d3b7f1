"""What holds for any design with several flows. The designs are random, and seeded."""

import random
from collections import defaultdict
from functools import partial

import esdl
import numpy as np
import pytest
from pytest import approx

from kpi_core.esdl_io.schema import esdl_class
from kpi_core.evaluate import evaluate
from tests.support.build import (
    MWH,
    asset,
    costs,
)
from tests.support.plant import (
    USUAL_CARRIERS,
    balance,
    design,
    electricity,
    gives,
    opex,
    per_mwh,
    priced,
    relation,
    run,
    takes,
    tonnes,
)
from tests.support.reference import flattened

STEPS = 3
GAS_PRICE, GAS_KG, ELECTRICITY_KG = 30, 200, 300
# Class, attributes, and each port: its carrier, its MWh for each MWh of the asset's (negative for
# an inlet), and whether it has a series.
PLANTS = [
    ("GasHeater", {"efficiency": 0.8}, [("gas", -1.25, False), ("heat", 1, True)]),
    ("Boiler", {"efficiency": 0.5}, [("gas", -2, True), ("heat", 1, False)]),
    ("HeatPump", {"COP": 4}, [("el", -0.25, False), ("heat", 1, True)]),
    ("HeatPump", {"COP": 4}, [("el", -0.3, False), ("heat", 1, True), ("cold", 0.2, True)]),
    (
        "CHP",
        {"efficiency": 0.9, "HERatio": 1.25},
        [("gas", -2, False), ("heat", 1, False), ("el", 0.8, True)],
    ),
    (
        "HybridHeatPump",
        {"heatPumpCOP": 4, "gasHeaterEfficiency": 0.8},
        [("el", -0.15, True), ("gas", -0.5, False), ("heat", 1, True)],
    ),
    ("GeothermalSource", {"COP": 20}, [("el", -0.05, False), ("heat", 1, True)]),
    ("HeatStorage", {}, [("el", -0.2, True), ("heat", -0.1, True), ("heat", 0.25, True)]),
    ("Airco", {"efficiency": 0.5}, [("heat", -0.1, False), ("cold", 0.05, True)]),
    ("Airco", {"efficiency": 5}, [("el", -0.2, False), ("cold", 1, True)]),
    ("Airco", {}, [("heat", -0.05, True)]),
    ("WindTurbine", {}, [("el", 1, True)]),
    ("Battery", {}, [("el", -0.3, True), ("el", 0.25, True)]),
    ("ElectricityDemand", {}, [("el", -0.5, True)]),
    ("Losses", {}, [("el", -0.02, True)]),
]


class Design:
    """A random design, and a plain ledger of its flows by step. Odd seeds have dates."""

    def __init__(self, seed):
        rng, self.is_dated = np.random.default_rng(seed), seed % 2
        steps = STEPS if self.is_dated else 1
        self.price = rng.uniform(20, 150, steps)
        self.net, self.parts, self.fixed = defaultdict(lambda: np.zeros(steps)), [], 0
        self.add(*PLANTS[0], rng.uniform(4000, 5000, steps))
        self.add(*PLANTS[9], rng.uniform(100, 200, steps))
        for choice in rng.integers(len(PLANTS), size=rng.integers(3, 8)):
            self.add(*PLANTS[choice], rng.uniform(0, 1000, steps))
        self.loss = {kind: 0.1 * self.net[kind].mean() for kind in ("heat", "cold")}
        self.add("HeatingDemand", {}, [("heat", -1, True)], 0.9 * self.net["heat"])
        self.add("CoolingDemand", {}, [("cold", -1, True)], 0.9 * self.net["cold"])

        self.bought, left = np.maximum(-self.net["el"], 0), np.maximum(self.net["el"], 0)
        has_import, has_export, is_measured, has_own_price = rng.random(4) < (0.7, 0.6, 0.5, 0.4)
        self.own_price = 55 if has_import and has_own_price else None
        self.sold, self.spilled = left * has_export, left * (not has_export)
        self.has_import = has_import
        if has_import:
            self.add("Import", {}, [("el", 1, is_measured)], self.bought, self.own_price)
        if has_export:
            self.add("Export", {}, [("el", -1, rng.random() < 0.5)], self.sold)

    def add(self, esdl_class, attributes, ports, mwh, price=None):
        for carrier, factor, _ in ports:
            self.net[carrier] += factor * mwh
        self.fixed += 1000
        self.parts.append(partial(self.asset, esdl_class, attributes, ports, mwh, price))

    def asset(self, esdl_class, attributes, ports, mwh, price, id, share):
        def port(carrier, factor, is_measured):
            amounts = (abs(factor) * share * mwh).tolist()
            series = (amounts if self.is_dated else amounts[0]) if is_measured else None
            return (gives if factor > 0 else takes)(carrier, series)

        prices = {"fixedOperational": (1000 * share, "EUR/yr"), "investment": (9000 * share, "EUR")}
        prices |= {"variableOperational": (price, "EUR/MWh")} if price else {}
        return asset(
            esdl_class, costs(**prices), *(port(*stated) for stated in ports), id=id, **attributes
        )

    def result(self, halved=None):
        assets = [
            part(f"{at}.{half}", share)
            for at, part in enumerate(self.parts)
            for half, share in enumerate([0.5, 0.5] if at == halved else [1])
        ]
        price = self.price.tolist() if self.is_dated else self.price.item()
        return run(
            *assets, carriers={"el": electricity(price)}, electricity_emission_factor=ELECTRICITY_KG
        )


@pytest.mark.parametrize("seed", range(40))
def test_each_balance_closes_and_each_carrier_is_paid_and_emits_once(seed):
    made = Design(seed)
    result, gas = made.result(), -made.net["gas"].mean()
    trade = made.bought * (made.own_price or made.price) - made.sold * made.price
    assert opex(result) == made.fixed + gas * GAS_PRICE + trade.mean()
    assert tonnes(result) == (gas * GAS_KG + made.bought.mean() * ELECTRICITY_KG) / 1000

    left = defaultdict(float)
    for flow in (flow for of_asset in result["asset_flows"].values() for flow in of_asset):
        left[flow["kind"]] += (
            (flow["energy"] or 0) / MWH * (1 if flow["direction"] == "out" else -1)
        )
    unplaced = made.spilled - made.bought * (not made.has_import)
    assert left == approx({**made.loss, "gas": -gas, "electricity": unplaced.mean()}, abs=1e-6)
    assert {kind: balance(result, "network_loss", kind) for kind in made.loss} == made.loss


@pytest.mark.parametrize("seed", range(40, 60))
def test_an_asset_in_two_halves_changes_no_total(seed):
    made = Design(seed)
    whole, halves = made.result(), made.result(random.Random(seed).randrange(len(made.parts)))
    assert len(halves["assets"]) == len(whole["assets"]) + 1
    assert totals(halves) == approx(totals(whole), rel=1e-9, abs=1e-3)


def totals(result):
    figures = flattened({key: result[key] for key in ("financials", "energy", "emissions")})
    return {name: figure for name, figure in figures.items() if isinstance(figure, float)}


CLASSES = [found for found in map(esdl_class, esdl.eClassifiers) if found and not found.abstract]
ASSETS = [found for found in CLASSES if "EnergyAsset" in found.lineage]
INTRICATE = (
    "HeatPump",
    "HybridHeatPump",
    "CHP",
    "FuelCell",
    "Airco",
    "HeatExchange",
    "Import",
    "Export",
    "HeatingDemand",
    "CoolingDemand",
    "HeatStorage",
)
RATIOS = (
    "efficiency",
    "COP",
    "heatEfficiency",
    "electricalEfficiency",
    "HERatio",
    "heatPumpCOP",
    "gasHeaterEfficiency",
    "heatPumpCoolingCOP",
    "power",
)
NAMES = (
    None,
    None,
    "Heat_flow",
    "Consumption",
    "Production",
    "heat_power_primary",
    "electricity_consumption",
    "Demand",
)


def any_design(seed):
    pick, assets = random.Random(seed), []
    for at in range(12):
        described = (
            esdl_class(pick.choice(INTRICATE)) if pick.random() < 0.6 else pick.choice(ASSETS)
        )
        ports = [
            pick.choice([takes, gives])(
                pick.choice([None, "plain", *USUAL_CARRIERS]),
                pick.choice([None, None, 0, 700, [0, 0], [300, -100], [50, 80]]),
                pick.choice(NAMES),
                id=f"p{at}_{n}",
                connectedTo=pick.choice([None, f"p{pick.randrange(12)}_{pick.randrange(3)}"]),
            )
            for n in range(pick.randrange(6))
        ]
        inner = pick.choice(
            ["", "", per_mwh(5), relation(f"p{at}_0", **{f"p{at}_1": 2, f"p{at}_2": 3})]
        )
        stated = {
            name: pick.choice([None, 0.4, 1, 3]) for name in RATIOS if name in described.features
        }
        assets.append(asset(described.name, inner, *ports, id=at, **stated))
    return design(
        *assets, plain=priced("EnergyCommodity", "plain", 9), el=electricity([10, 60], 300)
    )


@pytest.mark.parametrize("seed", range(25))
def test_any_ports_on_any_class_give_costs_and_emissions_that_add_up(seed):
    evaluation = evaluate(any_design(seed))
    result = evaluation.to_dict()
    assert opex(result) == sum(row["opex"] for row in result["asset_financials"].values())
    emitted = [
        flow["emissions"] or 0 for of_asset in result["asset_flows"].values() for flow in of_asset
    ]
    assert sum(emitted) == approx(result["emissions"]["total"] or 0, abs=1e-6)
    evaluation.flows()
    assert "Parameters" in evaluation.to_esdl()
