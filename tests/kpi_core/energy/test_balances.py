"""Energy, cost and CO2 balance at the boundary of random designs, against plain sums by step."""

import numpy as np
import pytest
from pytest import approx

from tests.support.build import MWH, asset
from tests.support.plant import electricity, gives, opex, per_mwh, run, takes, tonnes, yearly_cost

STEPS, GAS_PRICE, GAS_KG, GRID_KG, CONTRACT = 6, 30, 200, 300, 45


class Site:
    """Panels, homes, a battery, a heat pump and a boiler, each with a series of either sign."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)

        def series(low, high):
            return rng.uniform(low, high, STEPS) * (rng.random() < 0.8)

        self.price, self.pump = rng.uniform(-20, 150, STEPS), rng.uniform(100, 4000, STEPS)
        self.panels, self.homes = series(-200, 3000), series(-600, 1500)
        self.battery, self.boiler = series(-700, 800), series(-80, 900)
        self.used = self.pump / 4 + sum(
            np.maximum(series, 0) for series in (-self.panels, self.homes, self.battery)
        )
        self.own = sum(
            np.maximum(series, 0) for series in (self.panels, -self.homes, -self.battery)
        )
        self.meters = rng.choice(["none", "open", "net import", "net export", "both", "contract"])
        self.by_contract = rng.random() < 0.3
        # With a contract to deliver, the site exports more than it has at times.
        self.sold = np.maximum(self.own - self.used, 0)
        if self.meters == "contract":
            self.sold += rng.uniform(0, 2000, STEPS)
        self.bought = np.maximum(self.used + self.sold - self.own, 0)
        self.meters_import = self.meters == "both" or rng.random() < 0.5

    def boundary(self):
        imported, exported = {
            "net import": (self.bought - self.sold, None),
            "net export": (None, self.sold - self.bought),
            "both": (self.bought, self.sold),
            "contract": (self.bought if self.meters_import else None, self.sold),
        }.get(self.meters, (None, None))
        price = per_mwh(-CONTRACT) if self.by_contract else ""
        return (self.meters != "none") * [
            asset("Import", gives("el", listed(imported)), id="import"),
            asset("Export", takes("el", listed(exported)), price, id="export"),
        ]

    def result(self):
        return run(
            asset("PVInstallation", gives("el", listed(self.panels)), yearly_cost(1), id="panels"),
            asset("ElectricityDemand", takes("el", listed(self.homes)), id="homes"),
            asset("Battery", takes("el", listed(self.battery)), id="battery"),
            asset("HeatPump", takes("el"), gives("heat", listed(self.pump)), id="pump", COP=4),
            asset("GasHeater", takes("gas"), gives("heat", listed(self.boiler)), efficiency=0.8),
            asset("HeatingDemand", takes("heat", listed(self.pump + self.boiler)), id="town"),
            *self.boundary(),
            carriers={"el": electricity(listed(self.price), GRID_KG)},
        )


def listed(series):
    return None if series is None else series.tolist()


@pytest.mark.parametrize("seed", range(60))
def test_energy_cost_and_co2_balance(seed):
    site = Site(seed)
    result, gas = site.result(), np.maximum(site.boiler, 0).mean() / 0.8
    has_meters = site.meters != "none"

    left = dict.fromkeys(("electricity", "heat", "gas"), 0)
    flows = [flow for of_asset in result["asset_flows"].values() for flow in of_asset]
    for flow in flows:
        left[flow["kind"]] += flow["energy"] / MWH * (1 if flow["direction"] == "out" else -1)
    unplaced = 0 if has_meters else (site.own - site.used).mean()
    assert left == approx({"electricity": unplaced, "heat": 0, "gas": -gas}, abs=1e-6)

    earned = site.sold * (CONTRACT if site.by_contract else site.price) * has_meters
    assert opex(result) == 1 + gas * GAS_PRICE + (site.bought * site.price - earned).mean()

    stays = np.minimum(site.bought, site.used).mean()
    assert tonnes(result) == (gas * GAS_KG + stays * GRID_KG) / 1000
    assert tonnes(result) == sum(flow["emissions"] or 0 for flow in flows)
