"""Each consumer's full cost. An investment is bought once, so it is its own NPV."""

import random
from collections import defaultdict
from itertools import pairwise

import pytest
from pytest import approx

from tests.support import plant
from tests.support.build import (
    area,
    asset,
    carrier,
    costs,
    inlet,
    kpis,
    outlet,
    system,
    value,
)

HEAT = [carrier("HeatCommodity", name) for name in ("heat", "back", "low", "low_back")]
ANNUITY = 15.372451


class Plan:
    """Assets and the links between their ports, which are named `asset.in` and `asset.out`."""

    def __init__(self):
        self.assets, self.links = {}, defaultdict(list)

    def add(self, esdl_class, key, euros=0, mwh=None, **attributes):
        self.assets[key] = esdl_class, euros, mwh, attributes

    def link(self, *keys):
        for one, other in pairwise(keys):
            self.links[one if "." in one else f"{one}.out"].append(
                other if "." in other else f"{other}.in"
            )

    def element(self, key):
        esdl_class, euros, mwh, attributes = self.assets[key]
        series = [] if mwh is None else [value("profile", mwh, "MWh")]
        takes = esdl_class == "HeatingDemand"

        def port(make, name, *inner):
            linked = " ".join(self.links[f"{key}.{name}"]) or None
            return make(*inner, id=f"{key}.{name}", name=name, carrier="heat", connectedTo=linked)

        ports = [port(inlet, "in", *series * takes), port(outlet, "out", *series * (not takes))]
        if esdl_class in ("HeatExchange", "HeatPump"):
            ports += [port(inlet, "prim_in"), port(outlet, "prim_out")]
        prices = [costs(investment=(euros, "EUR"))] if euros else []
        return asset(esdl_class, *ports, *prices, id=key, **attributes)

    def result(self, *wrapped):
        rest = [self.element(key) for key in self.assets if f'id="{key}"' not in "".join(wrapped)]
        return kpis(system(*rest, *wrapped, carriers=HEAT))


def npvs(result):
    return {key: row["npv"] for key, row in result["allocation"].items()}


def two_districts():
    plan = Plan()
    plan.add("ResidualHeatSource", "S", 8000, 4000)
    plan.add("Joint", "j")
    for key, euros in (("m", 4000), ("a", 600), ("b", 9000)):
        plan.add("Pipe", key, euros)
    plan.add("HeatingDemand", "A", mwh=3000)
    plan.add("HeatingDemand", "B", mwh=1000)
    plan.link("S", "m", "j", "a", "A")
    plan.link("j", "b", "B")
    return plan


def test_each_district_bears_its_own_branch():
    plan = two_districts()
    result = plan.result(area("far", plan.element("B")))
    assert npvs(result) == approx({"A": 9600, "B": 12_000})
    far = result["areas"]["far"]["financials"]
    assert (far["lcoe"], far["own_lcoe"], far["npv"]) == approx((12 / ANNUITY, 0, 0))
    assert result["areas"]["top"]["financials"]["lcoe"] == approx(result["financials"]["lcoe"])


def test_a_ring_serves_all_that_are_on_it():
    plan = two_districts()
    plan.add("Pipe", "ring", 400)
    plan.link("a.out", "ring", "B")
    assert npvs(plan.result()) == approx({"A": 16_500, "B": 5500})


@pytest.mark.parametrize(
    ("esdl_class", "mwh", "expected"),
    [("HeatStorage", 1, 0), ("ResidualHeatSource", 0, 0), ("ResidualHeatSource", 1, 6750)],
    ids=["a store", "an idle source", "a source that runs"],
)
def test_only_a_running_source_makes_a_branch_serve_the_others(esdl_class, mwh, expected):
    plan = two_districts()
    plan.add(esdl_class, "T", mwh=mwh)
    plan.add("Pipe", "t", 4000)
    plan.link("T", "t", "b.in")
    assert npvs(plan.result())["A"] == approx(9600 + 3000 + expected)


def test_a_building_is_borne_by_the_consumers_in_it():
    plan = two_districts()
    block = asset("Building", costs(investment=(500, "EUR")), plan.element("B"), id="block")
    result = plan.result(block)
    assert npvs(result) == approx({"A": 9600, "B": 12_500})
    assert result["buildings"]["block"]["financials"]["lcoe"] == approx(12.5 / ANNUITY)


def test_a_heat_pump_passes_on_what_it_bears_and_what_it_emits():
    plan = two_districts()
    plan.add("HeatPump", "HP", 100, 2000, COP=2)
    plan.add("HeatingDemand", "C", mwh=2000)
    plan.link("j", "HP.prim_in")
    plan.link("HP", "C")
    result = plan.result()
    assert npvs(result) == approx({"A": 7800, "B": 11_400, "C": 2500})
    emitted = {key: row["emissions"] for key, row in result["allocation"].items()}
    assert emitted == approx({"A": 0, "B": 0, "C": 268})


def test_without_connections_each_pair_of_carriers_is_a_network():
    def one(esdl_class, key, into, out_of, euros=0, mwh=100):
        ports = inlet(carrier=into), outlet(value("profile", mwh, "MWh"), carrier=out_of)
        return asset(esdl_class, *ports, costs(investment=(euros, "EUR")), id=key)

    design = system(
        one("HeatProducer", "hot", "back", "heat", 900),
        one("HeatProducer", "warm", "low_back", "low", 50),
        one("HeatingDemand", "A", "heat", "back", mwh=200),
        one("HeatingDemand", "B", "heat", "back"),
        one("HeatingDemand", "C", "low", "low_back"),
        asset("Pipe", costs(investment=(40, "EUR")), id="nowhere"),
        carriers=HEAT,
    )
    assert npvs(kpis(design)) == approx({"A": 620, "B": 310, "C": 60})


def random_plan(seed):
    """Networks in a cascade, each with a supply and a return line that have loops of their own."""
    chance, plan, networks = random.Random(seed), Plan(), []
    for n in range(chance.randint(1, 3)):
        lines = []
        for line in "sr":
            joints = [f"{line}{n}j{k}" for k in range(chance.randint(2, 5))]
            pairs = [(key, chance.choice(joints[:k])) for k, key in enumerate(joints) if k]
            pairs += [chance.sample(joints, 2) for _ in range(chance.randint(0, 2))]
            for key in joints:
                plan.add("Joint", key, chance.choice([0, 7]))
            for k, (one, other) in enumerate(pairs):
                plan.add("Pipe", f"{line}{n}p{k}", chance.uniform(1, 100))
                plan.link(one, f"{line}{n}p{k}", other)
            lines.append(joints)

        def attach(inward, outward, lines):
            plan.link(chance.choice(lines[0]), inward)
            plan.link(outward, chance.choice(lines[1]))

        added = {"lines": lines, "sources": [], "takers": {}}
        for k in range(chance.randint(1, 3)):
            key, mwh = f"c{n}_{k}", chance.uniform(1, 50)
            plan.add("HeatingDemand", key, chance.uniform(0, 9), mwh)
            attach(key, key, lines)
            added["takers"][key] = mwh, f"{key}.in", f"{key}.out"
        for k in range(chance.randint(1, 3) if n == 0 else 1):
            key = f"x{n}_{k}"
            mwh = chance.choice([0, 9]) if k else 9
            plan.add("HeatExchange" if n else "ResidualHeatSource", key, 50, None if n else mwh)
            attach(key, key, lines[::-1])
            added["sources"].append((key, mwh > 0))
        if n:
            added["above"] = chance.choice(networks)
            attach(f"{key}.prim_in", f"{key}.prim_out", added["above"]["lines"])
        networks.append(added)
    return plan, networks


def route_finder(plan):
    def point(port):
        key = port.split(".")[0]
        return key if plan.assets[key][0] in ("Pipe", "Joint") else port

    neighbours = defaultdict(set)
    for port, others in plan.links.items():
        for other in others:
            neighbours[point(port)].add(point(other))
            neighbours[point(other)].add(point(port))

    def on_routes(route, goal):
        if route[-1] == goal:
            return set(route)
        onward = neighbours[route[-1]] - set(route)
        return set().union(*(on_routes([*route, step], goal) for step in onward))

    return on_routes


def by_listing_all_routes(plan, networks):
    on_routes = route_finder(plan)
    for network in reversed(networks[1:]):
        key, taken = network["sources"][0][0], sum(mwh for mwh, *_ in network["takers"].values())
        network["above"]["takers"][key] = taken, f"{key}.prim_in", f"{key}.prim_out"
    borne = {key: euros for key, (_, euros, *_) in plan.assets.items()}
    for n, network in enumerate(networks):
        served = defaultdict(set)
        for taker, (_, inward, outward) in network["takers"].items():
            for source in (key for key, runs in network["sources"] if runs):
                for key in on_routes([f"{source}.out"], inward) | on_routes(
                    [f"{source}.in"], outward
                ):
                    served[key].add(taker)
        conduits = [key for key in plan.assets if key[:2] in (f"s{n}", f"r{n}")]
        for key in (*conduits, *(source for source, _ in network["sources"])):
            sharing = {
                taker: network["takers"][taker][0] for taker in served[key] or network["takers"]
            }
            for taker, mwh in sharing.items():
                borne[taker] += borne[key] * mwh / sum(sharing.values())
    return {key: euros for key, euros in borne.items() if key.startswith("c")}


@pytest.mark.parametrize("seed", range(60))
def test_the_parts_add_up_and_equal_a_listing_of_all_routes(seed):
    plan, networks = random_plan(seed)
    result = plan.result()
    assert npvs(result) == approx(by_listing_all_routes(plan, networks))
    for name in ("npv", "eac"):
        parts = sum(row[name] for row in result["allocation"].values())
        assert parts == approx(result["financials"][name])


@pytest.mark.parametrize(("mwh", "tonnes"), [(None, None), (0, 0)])
def test_a_consumer_without_a_series_has_unknown_emissions(mwh, tonnes):
    """The town bears all of 100 MWh of gas at 200 kg."""
    other = asset("HeatingDemand", plant.takes("heat", mwh), id="other")
    result = kpis(plant.design(plant.boiler(100), plant.town(100), other))
    emissions = {key: row["emissions"] for key, row in result["allocation"].items()}
    assert emissions == {"town": approx(20), "other": tonnes}
    assert result["areas"]["top"]["emissions"]["per_mwh"] == approx(200)
