"""A network while it is being built: its units, and the buses that a row may refer to."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches

from kpi_core.dispatch.network import SHORTAGE_PRICE, Fuel, Node, Plant, Unit, electricity_bus
from kpi_core.dispatch.read.series import Series
from kpi_core.dispatch.read.tables import LARGEST, Row
from kpi_core.findings import listing
from kpi_core.units import TONNE

KILOGRAMS_IN = {"kg": 1.0, "t": TONNE}
# No fuel emits this little in kg/MWh, and none this much in t/MWh.
_BETWEEN_THE_UNITS = 2.0
_LEAST_EFFICIENCY = 1e-6


class Builder:
    def __init__(self, fuels: Sequence[Row], emission_unit: str, regions: Collection[str]) -> None:
        """`regions` are those with an electricity bus."""
        self.units: list[Unit] = []
        self.plants: list[Plant] = []
        self.fuels: dict[Fuel, Row] = {}
        """Those that are used."""
        self.regions = regions
        self._fuel_rows = {row.key: row for row in fuels}
        self._kilograms = KILOGRAMS_IN[emission_unit]
        _check_emission_unit(fuels, emission_unit)

    def fuel(self, row: Row, column: str) -> Fuel:
        key = region, name = row.text("source region", row.key[0]), row.text(column)
        if (stated := self._fuel_rows.get(key)) is None:
            elsewhere = [row for row in self._fuel_rows if row[1] == name]
            known = list(map(", ".join, elsewhere or self._fuel_rows))
            closest = get_close_matches(f"{region}, {name}"[:100], known, n=1, cutoff=0)
            raise row.invalid(
                column,
                f"the table 'commodity sources' has no fuel '{name}' in the region '{region}'"
                + "".join(f". The closest is '{near}'" for near in closest),
            )
        costs, emission = (stated.number(column, -LARGEST) for column in ("costs", "emission"))
        fuel = Fuel(region, name, costs, emission * self._kilograms)
        self.fuels[fuel] = stated
        return fuel

    def electricity(self, region: str, row: Row, column: str | None) -> Node:
        if region not in self.regions:
            raise row.invalid(
                column,
                f"the region '{region}' has no electricity demand, plant or storage. Those that "
                f"do are {listing(sorted(self.regions), most=10)}",
            )
        return electricity_bus(region)

    def add_demand(self, series: Series, node: Node, bus: Node) -> bool:
        """Adds a series as a fixed demand on a bus. False if it holds no demand."""
        if is_demand := bool(series.values.sum() > 0):
            self.units.append(Unit(node, {bus: -1}, fixed=series.values))
        elif series.values.any():
            series.ignore("its sum is not above 0. A demand is positive")
        return is_demand

    def finish(self, co2_price: float) -> None:
        """Adds a source for each fuel, and a shortage and an excess for each bus."""
        for fuel, row in self.fuels.items():
            price, limit = fuel.price(co2_price), row.limit("annual limit")
            if price < 0 and limit > LARGEST:
                problem = "with CO2 its price is below 0, so buying it has no end"
                raise row.invalid("costs", f"{problem}. Give it an annual limit")
            self.units.append(Unit(fuel.source, {fuel.bus: 1}, price, limit=limit))
        balances = dict.fromkeys(node for unit in self.units for node in unit.gives)
        for bus in (node for node in balances if node.cat == "bus"):
            self.units.append(Unit(bus._replace(cat="shortage"), {bus: 1}, SHORTAGE_PRICE))
            self.units.append(Unit(bus._replace(cat="excess"), {bus: -1}))


def efficiency_in(row: Row, column: str, usual_most: float = 1) -> float:
    if (value := row.number(column, _LEAST_EFFICIENCY, 1 / _LEAST_EFFICIENCY)) > usual_most:
        row.warn("scenario_suspect", column, f"it is {value:g}. If that is in percent, divide it.")
    return value


def passing_share(row: Row, column: str) -> float:
    """The efficiency of a line or a storage. Above 1, a round trip would make energy."""
    return row.number(column, _LEAST_EFFICIENCY, 1)


def _check_emission_unit(fuels: Sequence[Row], unit: str) -> None:
    dirtiest = max(fuels, key=lambda row: row.number("emission", -LARGEST), default=None)
    if dirtiest and (highest := dirtiest.number("emission", -LARGEST)) > 0:
        likely = "t" if highest < _BETWEEN_THE_UNITS else "kg"
        if likely != unit:
            message = (
                f"{highest:g} is the highest emission, which suggests {likely}/MWh, but it is "
                f"read as {unit}/MWh. If that is wrong, set the emission unit to {likely}."
            )
            dirtiest.warn("emission_unit_suspect", "emission", message)
