"""A small design for kpicalculator's tests, with figures that are easy to work out."""

from tests.support.build import (
    MW,
    area,
    asset,
    carrier,
    costs,
    frame,
    inlet,
    outlet,
    system,
    value,
)

DESIGN = system(
    asset(
        "HeatProducer",
        costs(
            value("discountRate", 10, "%"),
            investment=(100, "EUR/kW"),
            variableOperational=(5, "EUR/MWh"),
        ),
        outlet(id="source_out", carrier="heat"),
        id="source",
        power=2 * MW,
        technicalLifetime=30,
    ),
    area(
        "north",
        asset(
            "GasHeater",
            costs(installation=(50, "kEUR"), fixedMaintenance=(2, "%")),
            inlet(carrier="gas"),
            outlet(id="boiler_out"),
            id="boiler",
            efficiency=0.5,
        ),
        asset("HeatingDemand", inlet(id="houses_in"), id="houses"),
    ),
    asset("Pipe", costs(investment=(0.5, "MEUR/km")), id="pipe", length=100),
    carriers=[
        carrier("HeatCommodity", "heat", emission=(10, "kg/GJ")),
        carrier("GasCommodity", "gas", price=(20, "EUR/MWh"), emission=(50, "kg/GJ")),
    ],
)
CAPEX = 200_000 + 50_000 + 50_000
# The source's variable cost; the boiler's maintenance, and its 1 MW of gas.
OPEX = 5 * 8760 + 1000 + 20 * 8760
EMISSIONS = (10 + 50) * 3.6 * 8760 / 1000


def frames():
    return {
        "source": frame(heat_supplied=MW),
        "boiler": frame(heat_supplied=MW / 2),
        "houses": frame(heat_demand=1.2 * MW, temperature=330.0),
    }
