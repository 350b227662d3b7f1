"""Writes the pages in docs/reference/ from the tables that the code itself uses."""

import tomllib
from collections.abc import Iterable, Sequence
from enum import Enum
from itertools import groupby
from pathlib import Path

from pydantic.fields import FieldInfo

from kpi_core.figures import FIGURES, Figure
from kpi_core.model.asset.technologies import TECHNOLOGIES, Category, Origin, PricedOn, Technology
from kpi_core.output.csv_result import csv_columns
from kpi_core.parameters import DEFAULT_SET, QUESTIONS, Parameters
from kpi_core.parameters.parse_numbers import as_typed, choices_of, kind_of, unit_of
from kpi_core.parameters.sets import load_set
from worker.cli.flags import group_of

PROJECT = Path(__file__).parents[1]
_NOTICE = "<!-- Written by scripts/write_reference.py. Change the tables that it reads. -->"
_PRICED_ON = {
    PricedOn.MAIN_FLOW: "main flow",
    PricedOn.FUEL: "fuel",
    PricedOn.OUTPUT_OVER_RATIO: "heat / COP",
}
_BOUNDS = {"gt": "above", "ge": "from", "le": "to"}


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _code(names: Iterable[str], joint: str = ", ") -> str:
    return joint.join(f"`{name}`" for name in names)


def _figures() -> list[str]:
    def elsewhere(figure: Figure) -> list[str]:
        on_top = (
            f"`{name}`: {'its parts' if part == '*' else part}"
            for name, part in figure.esdl.items()
        )
        columns = csv_columns(figure, "<part>" * (figure.name == "lcoe_parts"))
        return [
            f"`{figure.name}`",
            ", ".join(on_top),
            _code(filter(None, [figure.map])),
            _code(columns),
        ]

    rows = ([f"`{f.name}`", f.unit, f.meaning, _code(f.paths)] for f in FIGURES.values())
    return [
        "# Figures",
        "Look up here what a figure means, by the name that [`explain`](../explain.md) takes. The "
        "units are those of the [JSON](../results.md#json). A year has 365 days, and 1 MWh is "
        "3.6e9 J. Energy is never added across kinds of carrier.",
        _table(("Name", "Unit", "Meaning", "In the JSON"), rows),
        "## In the ESDL and the CSV",
        "Each name there gives its own unit.",
        _table(
            ("Name", "On the top area", "On areas and assets", "Column"),
            map(elsewhere, FIGURES.values()),
        ),
    ]


def _parameters() -> list[str]:
    assumed = load_set(DEFAULT_SET).values

    def row(name: str, field: FieldInfo) -> list[str]:
        limits = (
            f"{word} {getattr(rule, key):g}"
            for key, word in _BOUNDS.items()
            for rule in field.metadata
            if getattr(rule, key, None) is not None
        )
        default = (
            f"{as_typed(assumed[name])}, assumed" if name in assumed else as_typed(field.default)
        )
        values = " ".join(limits) or _code(choices_of(field.annotation))
        values += "a number or a [path](../years.md#paths)" * (kind_of(field.annotation) is dict)
        return [f"`{name}`", unit_of(field), default, values, field.description or ""]

    blocks = [
        "# Parameters",
        "Set a parameter with a flag (`--system-lifetime 40`, `--no-round-up-replacement`), with a "
        "variable (`KPI_SYSTEM_LIFETIME`), in a job, in the design or in a file. "
        "[Assumptions](../assumptions.md) says which goes first, and where an assumed value is "
        "from.",
    ]
    fields = sorted(
        Parameters.model_fields.items(), key=lambda pair: QUESTIONS.index(group_of(pair[1]))
    )
    for group, members in groupby(fields, key=lambda pair: group_of(pair[1])):
        header = ("Name", "Unit", "Default", "Values", "Meaning")
        blocks += [f"## {group}", _table(header, (row(*pair) for pair in members))]
    return blocks


def _technologies() -> list[str]:
    def named(member: Enum | None) -> str:
        return "" if member is None or member is Origin.UNKNOWN else member.name.lower()

    def cells(row: Technology) -> list[str]:
        size = _code(row.size, " + " if row.sizes_add_up else ", else ")
        priced_on = "in + out" if row.category is Category.STORAGE else _PRICED_ON[row.priced_on]
        return [
            *map(named, (row.flow_type, row.product, row.fuel)),
            size + " per doublet" * row.sized_per_doublet,
            _code(row.ratios),
            "" if row.flow_type is None else priced_on,
            named(row.origin),
        ]

    rows = (
        [", ".join(row.name for row in alike), *shared]
        for shared, alike in groupby(TECHNOLOGIES, cells)
    )
    header = (
        "Class",
        "Main flow",
        "Kind",
        "Usual fuel",
        "Size",
        "Ratios",
        "Variable cost on",
        "Origin",
    )
    return [
        "# Technologies",
        "This table says how each ESDL class is treated. A class without a row follows its nearest "
        "superclass. Where the kind is empty, the asset's ports give it. The size is what a price "
        "per W is multiplied by, and the ratios are the attributes from which [flows](../flows.md) "
        "are derived. The last two columns say what a variable cost per unit of energy is charged "
        "on, and the [origin](../co2.md#origin) of the heat.",
        _table(header, rows),
    ]


def _findings() -> list[str]:
    codes = tomllib.loads((PROJECT / "kpi_core/findings.toml").read_text("utf-8"))

    def table(severity: str) -> str:
        rows = ([_code(names.split(", ")), cause] for names, cause in codes[severity].items())
        return _table(("Code", "Cause"), rows)

    return [
        "# Findings",
        "A finding tells you what a calculation skipped, assumed or distrusts. Look up the code at "
        "its end in the tables below:",
        "```\nINFO riverside.csv.gz: 11 series state no unit, so any power among them is read as "
        "watts. [unit_assumed]\n```",
        "A finding has a severity, a stable code, a message that says what to change, and the id "
        "of its ESDL object. If it is about several objects, it has the first one's id. Warnings "
        "come before information. After ten findings with the same code, the rest are summarised "
        "in one.",
        "## Errors",
        "After an error there are no KPIs. The [relay](../relay.md) then forwards the original "
        "result, with the same code as a warning.",
        table("error"),
        "These are errors for a run's results, and warnings for an input profile or a price:",
        table("error_for_results"),
        "## Warnings",
        'A number may be wrong or incomplete. "Only information" marks the cases in which the same '
        "code has the severity INFO.",
        table("warning"),
        "## Information",
        "These say what was assumed or chosen.",
        table("information"),
    ]


def pages() -> dict[Path, str]:
    writers = (_figures, _parameters, _technologies, _findings)
    return {
        PROJECT / f"docs/reference/{write.__name__[1:]}.md": "\n\n".join([_NOTICE, *write()]) + "\n"
        for write in writers
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
