"""The manual's table of technologies is the one in the code."""

import re
from pathlib import Path

from kpi_core.model.asset.technologies import TECHNOLOGIES, Category, Origin, PricedOn

PROJECT = Path(__file__).parents[3]
PRICED_ON = {
    PricedOn.MAIN_FLOW: "main flow",
    PricedOn.FUEL: "fuel",
    PricedOn.OUTPUT_OVER_RATIO: "heat / COP",
}


def cells(row):
    def named(member):
        return "" if member is None or member is Origin.UNKNOWN else member.name.lower()

    size = (" + " if row.sizes_add_up else ", else ").join(f"`{name}`" for name in row.size)
    priced_on = "in + out" if row.category is Category.STORAGE else PRICED_ON[row.priced_on]
    return [
        named(row.term),
        named(row.product),
        named(row.fuel),
        size + " per doublet" * row.sized_per_doublet,
        ", ".join(f"`{name}`" for name in row.ratios),
        "" if row.term is None else priced_on,
        named(row.origin),
    ]


def test_the_manual_lists_each_technology_as_the_code_has_it():
    section = (PROJECT / "docs/flows.md").read_text().split("## Technologies")[1].split("\n## ")[0]
    rows = [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("|")][2:]
    listed = {
        name.strip(): [cell.strip() for cell in rest]
        for names, *rest in rows
        for name in names.split(",")
    }
    assert listed == {row.name: cells(row) for row in TECHNOLOGIES}


def test_only_the_table_knows_a_heat_pump_or_a_geothermal_source():
    naming = [
        path.name
        for path in PROJECT.glob("kpi_core/**/*.py")
        if re.search(r'"(\w*HeatPump|GeothermalSource)"', path.read_text())
    ]
    assert naming == ["technologies.py"]
