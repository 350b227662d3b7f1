"""Networks of a supply and a return line, which run between named places."""

from collections import defaultdict

from pytest import approx

from tests.support.build import asset, carrier, costs, frame, inlet, kpis, outlet, system

CARRIERS = (
    carrier("HeatCommodity", "heat", supplyTemperature=75),
    carrier("HeatCommodity", "heat_ret", returnTemperature=45),
    carrier("HeatCommodity", "low", supplyTemperature=60),
    carrier("HeatCommodity", "low_ret", returnTemperature=40),
)
KG_A_SECOND = 4190 * 30
"""W that one kg/s carries on `heat`."""


class Mains:
    def __init__(self, *, with_return=True):
        self.parts, self.frames, self._places = [], {}, defaultdict(str)
        self._lines = ("", "_ret") if with_return else ("",)

    def _port(self, make, place, line, side, *inner, **attributes):
        if side not in self._lines:
            return ""
        self._places[place + side] = line + side
        joint = f"{place}{side}.{'out' if make is inlet else 'in'}"
        return make(*inner, carrier=line + side, connectedTo=joint, **attributes)

    def pipe(self, id, start, end, *profiles, line="heat", price=None, **attributes):
        """With its return pipe. The profiles and the price are the supply pipe's."""
        attributes = {"diameter": "DN100", "length": 1000} | attributes
        priced = costs(investment=(price, "EUR/m")) if price else ""
        for side in self._lines:
            ends, inner = ((end, start), ()) if side else ((start, end), profiles)
            ports = (
                self._port(inlet, ends[0], line, side),
                self._port(outlet, ends[1], line, side, *inner),
            )
            self.parts.append(
                asset("Pipe", *ports, "" if side else priced, id=id + side, **attributes)
            )
        return self

    def source(self, id, place, *inner, kind="HeatProducer", watts=None, line="heat", **attributes):
        ports = self._port(outlet, place, line, ""), self._port(inlet, place, line, "_ret")
        self.parts.append(asset(kind, *ports, *inner, id=id, **attributes))
        return self.with_series(id, heat_supplied=watts)

    def consumer(self, id, place, watts, *profiles, asks=None, line="heat", kind="HeatingDemand"):
        ports = (
            self._port(inlet, place, line, "", *profiles),
            self._port(outlet, place, line, "_ret"),
        )
        self.parts.append(asset(kind, *ports, id=id))
        return self.with_series(id, heat_demand=watts, heat_demand_set_point=asks)

    def link(self, id, place, low_place, kind="HeatExchange", **attributes):
        """From `heat` to `low`."""
        ports = (
            self._port(inlet, place, "heat", "", name="PrimIn"),
            self._port(outlet, place, "heat", "_ret", name="PrimOut"),
            self._port(outlet, low_place, "low", "", name="SecOut"),
            self._port(inlet, low_place, "low", "_ret", name="SecIn"),
        )
        self.parts.append(asset(kind, *ports, id=id, **attributes))
        return self

    def with_series(self, id, hours=8760, **columns):
        if columns := {name: values for name, values in columns.items() if values is not None}:
            self.frames[id] = frame(hours, **columns)
        return self

    def esdl(self, carriers=CARRIERS, **parts):
        joints = (
            asset(
                "Joint",
                inlet(id=f"{at}.in", carrier=line),
                outlet(id=f"{at}.out", carrier=line),
                id=at,
            )
            for at, line in self._places.items()
        )
        return system(*self.parts, *joints, carriers=carriers, **parts)

    def result(self, carriers=CARRIERS, **parameters):
        return kpis(self.esdl(carriers), self.frames, **parameters)


def near(expected):
    """As near as our table of water is to IAPWS-IF97 at a network's pressure."""
    return approx(expected, rel=2e-3)


def fork(*, branch="DN100", **options):
    """15 kg/s through the main: 10 to the north and 5 to the south."""
    return (
        Mains(**options)
        .source("plant", "works")
        .pipe("main", "works", "fork", diameter="DN200", price=1000)
        .pipe("north", "fork", "n", price=500)
        .pipe("south", "fork", "s", diameter=branch, length=200, price=500)
        .consumer("homes", "n", 10 * KG_A_SECOND)
        .consumer("shops", "s", 5 * KG_A_SECOND)
    )


def one_pipe(*profiles, **attributes):
    return (
        Mains()
        .source("plant", "a")
        .pipe("p", "a", "b", *profiles, **attributes)
        .consumer("homes", "b", 5 * KG_A_SECOND)
    )
