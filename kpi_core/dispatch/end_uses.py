"""The tables of heat and mobility as units."""

from collections import Counter
from collections.abc import Sequence

from kpi_core.dispatch.buses import Builder, efficiency_in
from kpi_core.dispatch.network import Fuel, Node, Plant, Unit, electricity_bus
from kpi_core.dispatch.read.series import Series
from kpi_core.dispatch.read.tables import Row
from kpi_core.tables.cells import plain

_HIGHEST_COP = 15
_KINDS = ("heat chp", "hp")
# Condensing the flue gas can take the sum past 1.
_HIGHEST_TOTAL_EFFICIENCY = 1.15


def add_heat(
    builder: Builder, demands: Sequence[Series], heaters: Sequence[Row], plants: Sequence[Row]
) -> None:
    district: list[Series] = []
    others: list[Series] = []
    for series in demands:
        (district if "district heating" in plain(series.name) else others).append(series)
    for series in district:
        bus = _district_bus(series.region)
        builder.add_demand(series, bus._replace(cat="demand"), bus)
    _add_converters(builder, others, heaters, "decentralised heat", ("trsf", "heat"), "heat")

    uses = Counter((row.key[0], _label(row.text("fuel"))) for row in plants)
    for row in plants:
        (region, name), label = row.key, _label(row.text("fuel"))
        # deflex names a plant after its fuel, and so allows one row for each.
        _add_heat_plant(builder, row, label if uses[region, label] == 1 else f"{label}_{name}")
        if all(series.region != region for series in district):
            row.warn("scenario_suspect", None, "its region has no demand for district heating.")


def add_mobility(builder: Builder, demands: Sequence[Series], rows: Sequence[Row]) -> None:
    _add_converters(builder, demands, rows, "mobility", ("process", "fuel"), "mobility")


def _add_converters(
    builder: Builder,
    demands: Sequence[Series],
    rows: Sequence[Row],
    table: str,
    converter: tuple[str, str],
    sector: str,
) -> None:
    """Each demand has a bus of its own, and a converter that can always meet it."""
    by_key = {row.key: row for row in rows}
    for unused in sorted(by_key.keys() - {(series.region, series.name) for series in demands}):
        by_key[unused].warn("scenario_suspect", None, "it has no demand series, and is not used.")
    for series in demands:
        key = series.name, series.region
        # The district bus has this name too.
        bus = Node("bus", sector, "district " if key[0] == "district" else key[0], key[1])
        if not builder.add_demand(series, bus._replace(cat="demand"), bus):
            continue
        if (row := by_key.get(key[::-1])) is None:
            problem = f"the table '{table}' has no row for the {series.place}. Add one"
            raise series.source.unusable(problem)
        if plain(row.text("source")) == "electricity":
            region = row.text("source region", series.region)
            supply = builder.electricity(region, row, "source region")
        else:
            supply = builder.fuel(row, "source").bus
        gives = {bus: 1, supply: -1 / efficiency_in(row, "efficiency", _HIGHEST_COP)}
        builder.units.append(Unit(Node(*converter, *key), gives))


def _add_heat_plant(builder: Builder, row: Row, label: str) -> None:
    chp, boiler = (_capacity(row, kind) for kind in _KINDS)
    if not any(f"capacity {kind}" in row.values for kind in _KINDS):
        raise row.source.unusable("it needs a column 'capacity heat chp' or 'capacity hp'")
    region = row.key[0]
    if chp:
        _add_chp(builder, row, Node("trsf", "chp", label, region), builder.fuel(row, "fuel"), chp)
    if boiler:
        burnt = 1 / efficiency_in(row, "efficiency hp", _HIGHEST_COP)
        gives = {_district_bus(region): 1, builder.fuel(row, "fuel").bus: -burnt}
        node = Node("trsf", "hp", label, region)
        builder.units.append(Unit(node, gives, most=boiler, limit=row.limit("limit hp")))


def _capacity(row: Row, kind: str) -> float:
    if f"capacity {kind}" in row.values:
        return row.limit(f"capacity {kind}")
    if f"efficiency {kind}" in row.values:
        raise row.source.unusable(f"it has 'efficiency {kind}' and no 'capacity {kind}'. Add that")
    return 0


def _add_chp(builder: Builder, row: Row, node: Node, fuel: Fuel, capacity: float) -> None:
    heat = efficiency_in(row, "efficiency heat chp")
    gives = {_district_bus(node.region): 1, fuel.bus: -1 / heat}
    if row.number("efficiency elec chp"):
        electrical = efficiency_in(row, "efficiency elec chp")
        gives[electricity_bus(node.region)] = electrical / heat
        if (total := heat + electrical) > _HIGHEST_TOTAL_EFFICIENCY:
            row.warn("scenario_suspect", None, f"its two CHP efficiencies add up to {total:g}.")
        power = capacity * electrical / heat
        builder.plants.append(Plant(node, row.key[1], fuel, electrical, power, 0, 0))
        if power > 1.01 * row.limit("capacity elec chp"):
            message = f"it is not used. The heat capacity and the efficiencies give {power:g} MW."
            row.warn("scenario_suspect", "capacity elec chp", message)
    builder.units.append(Unit(node, gives, most=capacity, limit=row.limit("limit heat chp")))


def _district_bus(region: str) -> Node:
    return Node("bus", "heat", "district", region)


def _label(fuel: str) -> str:
    return fuel.replace(" ", "_")
