"""Write Riverside, the bundled example and the tutorial's designs.

Every figure is invented. Demand follows a made-up weather year, and the sources meet it in merit
order, hour by hour. The files have the layout of a simulator result.
"""

import gzip
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from lxml import etree

from kpi_core.esdl_io.elements import XSI, XSI_TYPE, Element
from kpi_core.esdl_io.schema import NAMESPACE
from kpi_core.model.arrays import Floats
from kpi_core.units import WATER_HEAT_CAPACITY

FOLDER = Path(__file__).parent.parent / "worker" / "demo"
TUTORIAL = FOLDER.parents[1] / "examples" / "riverside"
HUB = 51.98, 5.9
SYSTEM_ID = "5b0c7a52-3f0e-4a67-9d41-0e6a1f2c8b13"
TIMES = pd.date_range("2025-01-01", periods=8760, freq="h", tz="UTC")

WASTE_HEAT, HEAT_PUMP, BOILER, TANK_RATE = 2.5e6, 3e6, 8e6, 2e6
COP, NETWORK_LOSS = 3.4, 380e3
SUPPLY, RETURN, TANK_VOLUME = 348.15, 318.15, 800
JOULES_PER_KG = WATER_HEAT_CAPACITY * (SUPPLY - RETURN)

EUR = {"physicalQuantity": "COST", "unit": "EURO"}
PER_KW = EUR | {"perMultiplier": "KILO", "perUnit": "WATT"}
PER_MWH = EUR | {"perMultiplier": "MEGA", "perUnit": "WATTHOUR"}
PERCENT = {"physicalQuantity": "COST", "unit": "PERCENT"}
WATT = {"physicalQuantity": "POWER", "unit": "WATT"}
FIELD_UNITS = {
    "mass_flow": {"multiplier": "KILO", "unit": "GRAM", "perTimeUnit": "SECOND"},
    "temperature": {"physicalQuantity": "TEMPERATURE", "unit": "KELVIN"},
}

Costs = Mapping[str, tuple[float, Mapping[str, str]]]


def simulate() -> dict[tuple[str, str], Floats]:
    """Series by port id and field."""
    hour = np.arange(len(TIMES))
    weather = np.convolve(np.random.default_rng(7).normal(size=8760), np.hanning(97), "same")
    outside = 10.5 - 8 * np.cos((hour - 480) / 8760 * 2 * np.pi) + 0.5 * weather
    outside -= 2.5 * np.cos((hour - 3) / 24 * 2 * np.pi)
    rhythm = 1 + 0.2 * np.cos((hour - 7) / 12 * 2 * np.pi)
    shape = (np.maximum(15 - outside, 0) + 1.6) * rhythm
    old_town, meadows = (np.round(shape / shape.sum() * wh, -3) for wh in (17e9, 9e9))

    needed = old_town + meadows + NETWORK_LOSS
    charging, stored, full = np.zeros(8760), 0.0, TANK_VOLUME * 1000 * JOULES_PER_KG / 3600
    for step, spare in enumerate(WASTE_HEAT + HEAT_PUMP - needed):
        charging[step] = np.clip(spare, -min(TANK_RATE, stored), min(TANK_RATE, full - stored))
        stored += charging[step]
    mass_flow = np.round(charging / JOULES_PER_KG, 2)
    needed += np.round(mass_flow * JOULES_PER_KG)
    waste = np.minimum(needed, WASTE_HEAT)
    pumped = np.minimum(needed - waste, HEAT_PUMP)
    return {
        ("waste-heat-out", "heat_supplied"): waste,
        ("heat-pump-out", "heat_supplied"): pumped,
        ("heat-pump-out", "electricity_consumption"): np.round(pumped / COP),
        ("boiler-out", "heat_supplied"): needed - waste - pumped,
        ("tank-in", "mass_flow"): mass_flow,
        ("tank-in", "temperature"): np.full(8760, SUPPLY),
        ("tank-out", "temperature"): np.full(8760, RETURN),
        ("old-town-homes-out", "heat_demand"): old_town,
        ("old-town-homes-out", "heat_demand_set_point"): -old_town,
        ("meadows-homes-out", "heat_demand"): meadows,
        ("meadows-homes-out", "heat_demand_set_point"): -meadows,
    }


def add(parent: Element, tag: str, class_name: str, **attributes: object) -> Element:
    text = {name: str(value) for name, value in attributes.items()}
    return etree.SubElement(parent, tag, {XSI_TYPE: f"esdl:{class_name}", **text})


def add_value(parent: Element, tag: str, value: float, unit: Mapping[str, str]) -> None:
    profile = add(parent, tag, "SingleValue", value=float(value))
    add(profile, "profileQuantityAndUnit", "QuantityAndUnitType", **unit)


def add_carriers(root: Element) -> None:
    information = add(root, "energySystemInformation", "EnergySystemInformation", id="information")
    carriers = add(information, "carriers", "Carriers", id="carriers")
    add(carriers, "carrier", "HeatCommodity", id="heat", name="Supply", supplyTemperature=75.0)
    add(carriers, "carrier", "HeatCommodity", id="heat_ret", name="Return", returnTemperature=45.0)
    for name, price, factor in (("Electricity", 95, 220.0), ("Gas", 48, 202.0)):
        carrier = add(
            carriers, "carrier", f"{name}Commodity", id=name.lower(), name=name, emission=factor
        )
        add_value(carrier, "cost", price, PER_MWH)
        kilograms = {"physicalQuantity": "EMISSION", "multiplier": "KILO", "unit": "GRAM"}
        add(carrier, "emissionUnit", "QuantityAndUnitType", **(PER_MWH | kilograms))


def add_area(parent: Element, name: str, lat: float, lon: float) -> Element:
    area = add(parent, "area", "Area", id=name.lower().replace(" ", "-"), name=name)
    outline = add(add(area, "geometry", "Polygon", CRS="WGS84"), "exterior", "SubPolygon")
    for north, east in ((-1, -1), (-1, 1), (1, 1), (1, -1)):
        add(
            outline,
            "point",
            "Point",
            lat=round(lat + north / 250, 5),
            lon=round(lon + east / 150, 5),
        )
    return area


def add_asset(
    area: Element,
    class_name: str,
    key: str,
    at: list[tuple[float, float]],
    carriers: tuple[str, str],
    costs: Costs,
    **attributes: object,
) -> Element:
    asset = add(area, "asset", class_name, id=key, **attributes)
    holder = add(asset, "geometry", "Line", CRS="WGS84") if len(at) > 1 else asset
    for lat, lon in at:
        add(holder, "point" if len(at) > 1 else "geometry", "Point", lat=lat, lon=lon)
    add(asset, "port", "InPort", id=f"{key}-in", name="In", carrier=carriers[0])
    add(asset, "port", "OutPort", id=f"{key}-out", name="Out", carrier=carriers[1])
    if costs:
        information = add(asset, "costInformation", "CostInformation", id=f"{key}-costs")
        for tag, (value, unit) in costs.items():
            add_value(information, tag, value, unit)
    return asset


def connect(root: Element, source: str, target: str) -> None:
    ports = {port.get("id"): port for port in root.iter("port")}
    for start, other in ((f"{source}-out", f"{target}-in"), (f"{target}-in", f"{source}-out")):
        ports[start].set("connectedTo", f"{ports[start].get('connectedTo', '')} {other}".strip())


class Source(NamedTuple):
    class_name: str
    key: str
    name: str
    power: float
    life: float
    per_kw: float
    per_mwh: float
    more: Mapping[str, float] = {}


MILL = Source("ResidualHeatSource", "waste-heat", "Paper mill waste heat", WASTE_HEAT, 30, 450, 14)
PUMP = Source("HeatPump", "heat-pump", "River heat pump", HEAT_PUMP, 20, 950, 3, {"COP": COP})
PEAK = Source("GasHeater", "boiler", "Peak boiler", BOILER, 25, 110, 1.5, {"efficiency": 0.92})
WELL = Source("GeothermalSource", "well", "Geothermal well", 6e6, 30, 2100, 3)
DRAWN = {
    "boilers": ([PEAK._replace(power=12e6)], "DN200"),
    "waste-heat": ([MILL._replace(power=4e6, per_kw=1400, per_mwh=20), PEAK], "DN200"),
    "well": ([WELL, PEAK], "DN100"),
}
"""The tutorial's designs: their sources, and the size of the main to Meadows."""


def add_plant(
    root: Element, top: Element, hub: tuple[float, float], sources: list[Source]
) -> Element:
    park = add_area(top, "Energy park", *hub)
    add_asset(park, "Joint", "supply", [hub], ("heat", "heat"), {}, name="Supply header")
    add_asset(park, "Joint", "return", [hub], ("heat_ret", "heat_ret"), {}, name="Return header")
    for row, (class_name, key, name, power, life, per_kw, per_mwh, more) in enumerate(sources):
        costs = {
            "investmentCosts": (per_kw, PER_KW),
            "installationCosts": (150_000, EUR),
            "fixedMaintenanceCosts": (2, PERCENT),
            "variableOperationalCosts": (per_mwh, PER_MWH),
        }
        at = [(round(hub[0] + (row - 1) / 500, 5), 5.896)]
        sizes = {"name": name, "power": power, "technicalLifetime": float(life), **more}
        asset = add_asset(park, class_name, key, at, ("heat_ret", "heat"), costs, **sizes)
        if fuel := {"heat-pump": "electricity", "boiler": "gas"}.get(key):
            add(asset, "port", "InPort", id=f"{key}-{fuel}", name=fuel.title(), carrier=fuel)
        connect(root, "return", key)
        connect(root, key, "supply")
    return park


def add_tank(root: Element, park: Element, hub: tuple[float, float]) -> None:
    add_asset(
        park,
        "HeatStorage",
        "tank",
        [(hub[0], 5.903)],
        ("heat", "heat_ret"),
        {"investmentCosts": (520, EUR | {"perUnit": "CUBIC_METRE"})},
        name="Buffer tank",
        volume=float(TANK_VOLUME),
        maxChargeRate=TANK_RATE,
        maxDischargeRate=TANK_RATE,
        technicalLifetime=30.0,
    )
    connect(root, "supply", "tank")
    connect(root, "tank", "return")


def add_districts(root: Element, top: Element, hub: tuple[float, float], to_meadows: str) -> None:
    for name, at, power, length, size, per_metre in (
        ("Old town", (51.9905, 5.918), 8e6, 1900.0, "DN250", 820),
        ("Meadows", (51.9725, 5.922), 4.5e6, 2100.0, to_meadows, 610),
    ):
        area = add_area(top, name, *at)
        key = area.attrib["id"]
        costs: Costs = {"investmentCosts": (620, PER_KW), "fixedOperationalCosts": (9, PER_KW)}
        sizes = {"name": f"{name} homes", "power": power, "technicalLifetime": 30.0}
        add_asset(area, "HeatingDemand", f"{key}-homes", [at], ("heat", "heat_ret"), costs, **sizes)
        costs = {
            "investmentCosts": (per_metre, EUR | {"perUnit": "METRE"}),
            "fixedMaintenanceCosts": (0.5, PERCENT),
        }
        for side, carrier, route in (
            ("supply", "heat", [hub, at]),
            ("return", "heat_ret", [at, hub]),
        ):
            sizes = {"name": f"{name} {side} main", "length": length, "technicalLifetime": 50.0}
            sizes["diameter"] = size
            add_asset(area, "Pipe", f"{key}-{side}", route, (carrier, carrier), costs, **sizes)
        chain = ["supply", f"{key}-supply", f"{key}-homes", f"{key}-return", "return"]
        for source, target in pairwise(chain):
            connect(root, source, target)


def add_profiles(root: Element, columns: list[tuple[str, str]]) -> None:
    ports = {port.get("id"): port for port in root.iter("port")}
    for port, field in columns:
        profile = add(
            ports[port],
            "profile",
            "InfluxDBProfile",
            id=f"{port}-{field}",
            profileType="OUTPUT",
            startDate=f"{TIMES[0]:%Y-%m-%dT%H:%M:%S.%f%z}",
            endDate=f"{TIMES[-1]:%Y-%m-%dT%H:%M:%S.%f%z}",
            host="omotes_influxdb",
            port=8096,
            database=SYSTEM_ID,
            filters=f"\"assetId\"='{port.rpartition('-')[0]}'",
            measurement=ports[port].get("carrier"),
            field=field,
        )
        add(
            profile, "profileQuantityAndUnit", "QuantityAndUnitType", **FIELD_UNITS.get(field, WATT)
        )


def new_design(key: str, name: str) -> tuple[Element, Element]:
    """The root and the top area."""
    root = etree.Element(
        f"{{{NAMESPACE}}}EnergySystem",
        {"id": key, "name": name, "description": "An example with invented figures"},
        nsmap={"xsi": XSI, "esdl": NAMESPACE},
    )
    add_carriers(root)
    instance = add(root, "instance", "Instance", id="design", name="Design")
    return root, add(instance, "area", "Area", id="riverside", name="Riverside")


def save(root: Element, path: Path) -> None:
    path.write_bytes(
        etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
    )


def main() -> None:
    series, (root, top) = simulate(), new_design(SYSTEM_ID, "Riverside")
    add_tank(root, add_plant(root, top, HUB, [MILL, PUMP, PEAK]), HUB)
    add_districts(root, top, HUB, "DN200")
    add_profiles(root, list(series))
    save(root, FOLDER / "riverside.esdl")
    table = pd.DataFrame(series, index=TIMES).to_csv(float_format="%.10g")
    (FOLDER / "riverside.csv.gz").write_bytes(gzip.compress(table.encode(), mtime=0))

    for key, (sources, to_meadows) in DRAWN.items():
        root, top = new_design(f"riverside-{key}", f"Riverside with {key.replace('-', ' ')}")
        add_plant(root, top, HUB, sources)
        add_districts(root, top, HUB, to_meadows)
        save(root, TUTORIAL / f"{key}.esdl")
    demand = {
        f"{name} homes [kW]": series[f"{key}-homes-out", "heat_demand"] / 1e3
        for key, name in (("old-town", "Old town"), ("meadows", "Meadows"))
    }
    hours = pd.Index(TIMES.strftime("%Y-%m-%d %H:%M"), name="time (UTC)")
    pd.DataFrame(demand, index=hours).to_csv(TUTORIAL / "demand.csv", float_format="%.0f")


if __name__ == "__main__":
    main()
