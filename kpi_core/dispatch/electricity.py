"""The electricity sector's tables as units."""

import re
from collections import Counter
from collections.abc import Sequence

from kpi_core.dispatch.buses import Builder, efficiency_in, passing_share
from kpi_core.dispatch.network import Node, Plant, Unit, electricity_bus
from kpi_core.dispatch.read.series import Series
from kpi_core.dispatch.read.tables import LARGEST, Row

INFLOWS = ("checked", "all", "none")

_HOURS_IN_A_YEAR, _HOURS_IN_A_WEEK = 8760, 168
_DASH = re.compile("[-\N{EN DASH}\N{EM DASH}]")


def add_demands(builder: Builder, demands: Sequence[Series]) -> None:
    for series in demands:
        node = Node("demand", "electricity", series.name, series.region)
        builder.add_demand(series, node, electricity_bus(series.region))


def add_power_plants(builder: Builder, rows: Sequence[Row]) -> None:
    short = {row.key: row.key[1].replace(" - ", "_").replace(".", "") for row in rows}
    uses = Counter((region, label) for (region, _), label in short.items())
    for row in (row for row in rows if row.limit("capacity")):
        region, name = row.key
        # deflex shortens a name, which can make two alike.
        label = short[row.key] if uses[region, short[row.key]] == 1 else name
        plant = Plant(
            Node("trsf", "pp", label, region),
            name,
            builder.fuel(row, "fuel"),
            efficiency_in(row, "efficiency"),
            row.limit("capacity"),
            row.number("downtime factor", most=1, default=0),
            row.number("variable costs", -LARGEST, default=0),
        )
        gives = {electricity_bus(region): 1, plant.fuel.bus: -1 / plant.efficiency}
        limit = row.limit("annual limit")
        builder.units.append(Unit(plant.node, gives, plant.variable_costs, plant.available, limit))
        builder.plants.append(plant)


def add_volatile_plants(builder: Builder, rows: Sequence[Row], feed_in: Sequence[Series]) -> None:
    unused = {(series.region, series.name): series for series in feed_in}
    for row in rows:
        region, name = row.key
        series, capacity = unused.pop((region, name), None), row.number("capacity")
        if series and capacity:
            node, bus = Node("source", "ee", name, region), electricity_bus(region)
            builder.units.append(Unit(node, {bus: 1}, fixed=capacity * series.values))
            if (highest := series.values.max()) > 1.5:
                message = f"its series reaches {highest:g}, and should be in MW per MW installed."
                row.warn("scenario_suspect", None, message)
        elif capacity:
            raise row.invalid(None, "the table 'volatile series' has no column for it. Add one")
    for series in unused.values():
        series.ignore("the table 'volatile plants' has no row for it")


def add_storages(builder: Builder, rows: Sequence[Row], steps: int, inflow: str) -> None:
    for row in (
        row for row in rows if row.limit("charge capacity") or row.limit("discharge capacity")
    ):
        region, name = row.key
        node, bus = Node("storage", "electricity", name, region), electricity_bus(region)
        kept = 1 - row.number("loss rate", most=1)
        charged, drawn = (
            passing_share(row, f"{way} efficiency") for way in ("charge", "discharge")
        )
        builder.units += [
            Unit(node, {bus: -1}, most=row.limit("charge capacity"), stores=charged),
            Unit(node, {bus: 1}, most=row.limit("discharge capacity"), stores=-1 / drawn),
            Unit(node, most=row.limit("energy content"), stores=-1, keeps=kept),
        ]
        if energy := _inflow(row, steps, inflow):
            # It is a most, since a full storage spills.
            river = Node("source", "inflow", name, region)
            builder.units.append(Unit(river, {node: 1}, most=energy / steps))


def _inflow(row: Row, steps: int, inflow: str) -> float:
    """The MWh that flow into a storage over all steps, or 0 if they are left out.

    deflex does not read it, so a scenario that was cut short may still have the year's.
    """
    energy = 0.0 if inflow == "none" else row.number("energy inflow", default=0)
    content, days = row.limit("energy content"), max(steps, _HOURS_IN_A_WEEK) / 24
    if inflow == "checked" and steps < _HOURS_IN_A_YEAR and energy > content * days > 0:
        row.warn(
            "inflow_ignored",
            "energy inflow",
            f"it would fill the storage {energy / content:,.0f} times in {steps:,} hours, so it "
            "seems to be that of a year, and is left out. Give the inflow of these hours, or set "
            "inflow to all.",
        )
        return 0.0
    if energy:
        row.info(
            "inflow_counted",
            "energy inflow",
            f"its {energy:,g} MWh are counted. deflex reads no inflow, so its objective differs. "
            "Set inflow to none to get the same.",
        )
    return energy


def add_lines(builder: Builder, rows: Sequence[Row]) -> set[str]:
    """Adds each line in both directions, and returns the regions that have one."""
    linked: set[str] = set()
    for row in rows:
        ends = _ends(row, builder)
        capacity = row.limit("capacity")
        share = passing_share(row, "efficiency") if capacity else 1
        for start, end in (ends, ends[::-1]):
            # Its capacity bounds what arrives.
            gives = {electricity_bus(end): 1, electricity_bus(start): -1 / share}
            builder.units.append(
                Unit(Node("line", "electricity", start, end), gives, most=capacity)
            )
        linked.update(ends)
    return linked


def _ends(row: Row, builder: Builder) -> tuple[str, str]:
    [name] = row.key
    cuts = [(name[: at.start()].strip(), name[at.end() :].strip()) for at in _DASH.finditer(name)]
    spellings = {region.casefold(): region for region in builder.regions}
    cuts = [(spellings.get(a.casefold(), a), spellings.get(b.casefold(), b)) for a, b in cuts]
    # A region's own name may hold a dash.
    ends = max(cuts, key=lambda cut: sum(end in builder.regions for end in cut), default=None)
    if ends is None or ends[0] == ends[1]:
        raise row.invalid(None, "a line is named after two regions, as in DE01-DE02")
    for region in ends:
        builder.electricity(region, row, None)
    return ends
