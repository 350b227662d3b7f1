"""Design files that hold their own series, for comparing and reporting."""

from tests.support.build import area, asset, carrier, costs, element, hourly, inlet, outlet, system


def boiler_design(folder, file_name, capex=0, kg_per_mwh=200, megawatts=1, name="Boiler"):
    """It has a life of 10 years, no losses, and gas at 10 EUR/MWh."""

    def power(field):
        return hourly("profile", [megawatts] * 24, "MW", name=field)

    def at(east):
        return element("geometry", "Point", lon=4 + east, lat=52)

    boiler = asset(
        "GasHeater",
        costs(investment=(capex, "EUR")),
        at(0),
        inlet(carrier="gas"),
        outlet(power("heat_supplied")),
        name=name,
        efficiency=1,
        technicalLifetime=10,
    )
    houses = asset("HeatingDemand", at(0.01), inlet(power("heat_demand")), id="houses")
    emission = kg_per_mwh and (kg_per_mwh, "kg/MWh")
    gas = carrier("GasCommodity", "gas", price=(10, "EUR/MWh"), emission=emission)
    path = folder / file_name
    path.parent.mkdir(exist_ok=True)
    path.write_text(system(boiler, area("north", houses, name=name), carriers=[gas]))
    return path
