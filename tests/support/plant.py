"""Designs with several flows, in few words. Energy is in MWh a year, and prices in EUR/MWh."""

from pytest import approx

from tests.support.build import (
    MWH,
    asset,
    carrier,
    costs,
    element,
    hourly,
    inlet,
    kpis,
    outlet,
    system,
    unit,
    value,
)


def priced(esdl_class, id, price=None, kg=None, **attributes):
    """A list of prices is hourly."""
    emission = kg and (kg, "kg/MWh")
    if not isinstance(price, list):
        price = price and (price, "EUR/MWh")
        return carrier(esdl_class, id, price=price, emission=emission, **attributes)
    factor = unit("kg/MWh", "emissionUnit") if kg else ""
    return element(
        "carrier", esdl_class, hourly("cost", price, "EUR/MWh"), factor, id=id, emission=kg
    )


def electricity(price=None, kg=None, id="el"):
    return priced("ElectricityCommodity", id, price, kg)


def heat(price=None, kg=None, id="heat"):
    return priced("HeatCommodity", id, price, kg)


USUAL_CARRIERS = {
    "gas": priced("GasCommodity", "gas", 30, 200),
    "el": electricity(100, 300),
    "wood": priced("EnergyCarrier", "wood", 20, 10, stateOfMatter="SOLID"),
    **{id: heat(id=id) for id in ("heat", "heat_ret", "low", "low_ret", "cold", "cold_ret")},
}


def _series(amount, name):
    """A number is a year's energy. A list is hourly, and its mean is the year's energy."""
    if isinstance(amount, list):
        return hourly("profile", amount, "MWh/yr", name=name)
    return "" if amount is None else value("profile", amount, "MWh")


def takes(carrier=None, amount=None, name=None, **attributes):
    return inlet(_series(amount, name), carrier=carrier, **attributes)


def gives(carrier=None, amount=None, name=None, **attributes):
    return outlet(_series(amount, name), carrier=carrier, **attributes)


def relation(main, main_unit=None, **ratios):
    """By the id of the related port: a ratio, or a ratio and its unit."""
    related = (
        element(
            "mainPortRelation", "PortRelation", unit(spelling, "quantityAndUnit"), port=id, ratio=n
        )
        for id, ratio in ratios.items()
        for n, spelling in [ratio if isinstance(ratio, tuple) else (ratio, None)]
    )
    main_unit = unit(main_unit, "mainPortQuantityAndUnit")
    return element("behaviour", "InputOutputRelation", main_unit, *related, mainPort=main)


def yearly_cost(euro):
    return costs(fixedOperational=(euro, "EUR/yr"))


def per_mwh(euro):
    return costs(variableOperational=(euro, "EUR/MWh"))


def boiler(mwh, *inner, id="boiler", **attributes):
    ports = takes("gas"), gives("heat", mwh)
    return asset("GasHeater", *ports, *inner, id=id, efficiency=1, **attributes)


def heat_pump(mwh):
    return asset("HeatPump", takes("el"), gives("heat", mwh), id="pump", COP=4)


def chp(mwh, *inner):
    ports = takes("gas"), gives("heat", mwh), gives("el")
    return asset("CHP", *ports, *inner, id="chp", heatEfficiency=0.5, electricalEfficiency=0.4)


def turbine(mwh, euro=1000):
    return asset("WindTurbine", yearly_cost(euro), gives("el", mwh), id="turbine")


def town(mwh, *inner):
    return asset("HeatingDemand", takes("heat", mwh), *inner, id="town")


def offices(mwh, *inner, on="cold"):
    return asset("CoolingDemand", takes(on, mwh), *inner, id="offices")


def design(*assets, **carriers):
    """With each usual carrier that the assets name, unless another is given by its id."""
    named = {
        id: usual for id, usual in USUAL_CARRIERS.items() if f'arrier="{id}"' in "".join(assets)
    }
    return system(*assets, carriers=(named | carriers).values())


def run(*assets, carriers=None, frames=None, **parameters):
    return kpis(design(*assets, **carriers or {}), frames, assumptions="none", **parameters)


def opex(result):
    return approx(result["financials"]["opex"]["All"], abs=1e-6)


def lcoe(result):
    return approx(result["financials"]["lcoe"])


def tonnes(result):
    return approx(result["emissions"]["total"], abs=1e-9)


def kg_per_mwh(result):
    return approx(result["emissions"]["per_mwh"])


def balance(result, term, kind="heat"):
    return approx(result["energy"]["by_carrier"][kind][term] / MWH, abs=1e-9)


def flows(result, id="a"):
    """An asset's known flows, added up under names such as "fuel gas"."""
    found = {}
    for flow in result["asset_flows"][id]:
        if flow["energy"] is not None:
            name = f"{flow['term']} {flow['kind']}"
            found[name] = found.get(name, 0) + flow["energy"] / MWH
    return approx(found, abs=1e-9)


def warnings(result):
    """But for those that a few hours of series, or a design without costs, always gives."""
    found = {item["code"] for item in result["findings"] if item["severity"] == "WARNING"}
    return found - {"short_period", "no_costs"}
