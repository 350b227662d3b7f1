"""The catalogue of figures, which `figures.toml` holds, and each figure's values in a result."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kpi_core.kpis.alternatives import HEATERS
from kpi_core.kpis.costs import LCOE_PARTS
from kpi_core.kpis.results import Results
from kpi_core.model.arrays import Figures, Floats, Json
from kpi_core.model.asset.technologies import CATEGORY_NAMES
from kpi_core.units import BAR, MWH, WATT_HOUR

ALL = "All"
"""The part that is the sum of the others."""
YES_OR_NO = "yes or no"

_USUALLY_SHOWN = {"J/yr": "MWh/yr", "W": "MW", "Pa": "bar"}
# In the unit that the JSON has for the same quantity.
_SIZES = {
    "MWh/yr": MWH,
    "Wh": WATT_HOUR,
    "MW": 1e6,
    "bar": BAR,
    "%": 0.01,
    "g": 1e-6,
    "g/MWh": 1e-3,
}


class Scope(Enum):
    SYSTEM = "the system"
    AREA = "an area or a building"
    ASSET = "an asset"
    NETWORK = "a network"


class Figure(NamedTuple):
    """One row. The head of `figures.toml` says what each field is."""

    name: str
    paths: Sequence[str]
    label: str
    short: str
    unit: str
    shown: str
    digits: int
    meaning: str
    esdl: Mapping[str, str]
    map: str | None
    zero: bool
    csv: Sequence[str] | None
    follows_from: Sequence[str]
    also: Sequence[str]

    @property
    def title(self) -> str:
        return self.label if self.shown in ("-", YES_OR_NO) else f"{self.label} ({self.shown})"

    def heading(self, short: str | None = None) -> str:
        """For a column, with the unit on a line of its own."""
        return (short or self.short) + ("" if self.shown == "-" else f"\n{self.shown}")

    def size_of(self, unit: str) -> float:
        """What a value in the JSON is divided by, to have it in that unit."""
        return 1.0 if unit == self.unit else _SIZES.get(unit, 1.0)

    def text(self, value: float | None, digits: int | None = None) -> str:
        """A value from the JSON as people see it, without its unit."""
        return number_text(
            value, self.digits if digits is None else digits, self.size_of(self.shown)
        )

    def stated_in(self, record: Json) -> Any:
        """Its value or its parts in JSON sections by name, of which any may be missing."""
        for path in self.paths:
            *sections, key = path.split(".")
            section = reduce(lambda part, name: part.get(name) or {}, sections, record)
            if section.get(key) is not None:
                return section[key]
        return None

    def value_in(self, record: Json) -> Any:
        """The same, with only the sum of a figure that has parts."""
        stated = self.stated_in(record)
        return stated.get(ALL) if isinstance(stated, dict) else stated


def number_text(value: float | None, decimals: int = 0, unit: float = 1.0) -> str:
    """A number with thousands separators, or a dash if it is unknown.

    >>> number_text(1234567.8), number_text(-0.001, decimals=1), number_text(None)
    ('1,234,568', '0.0', '-')
    """
    return "-" if value is None else f"{value / unit:z,.{decimals}f}"


def _read(text: str) -> Iterator[Figure]:
    common, _, for_each_heater = text.partition("# The rest stand once for each")
    for name, heater in HEATERS.items():
        words = {
            "heater": name,
            "Heaters": heater.title,
            "heaters": heater.title.lower(),
            "parameters": '", "'.join([heater.retail_price, *heater.figures]),
            "efficiency": heater.figures[-1],
            "emission_factor": heater.emission_factor,
        }
        common += "#" + re.sub(r"{(\w+)}", lambda found: words[found[1]], for_each_heater)  # noqa: B023
    for name, row in tomllib.loads(common).items():
        yield Figure(
            name=name,
            paths=[path if "." in path else f"{path}.{name}" for path in row["in"]],
            label=row["label"],
            short=row.get("short", row["label"]),
            unit=row["unit"],
            shown=row.get("shown", _USUALLY_SHOWN.get(row["unit"], row["unit"])),
            digits=row.get("digits", 0),
            meaning=row["meaning"],
            esdl=row.get("esdl", {}),
            map=row.get("map"),
            zero=row.get("zero", False),
            csv=row.get("csv"),
            follows_from=row.get("from", ()),
            also=row.get("also", ()),
        )


FIGURES = {row.name: row for row in _read(Path(__file__).with_suffix(".toml").read_text("utf-8"))}


class Column(NamedTuple):
    """A figure's values, or those of one of its parts, with a position for each in a scope."""

    figure: Figure
    path: str
    part: str | None
    values: Floats


def columns(results: Results, scope: Scope) -> list[Column]:
    sections, found = _sections(results, scope), []
    for figure in FIGURES.values():
        for path in figure.paths:
            section, _, key = path.rpartition(".")
            if (values := sections.get(section, {}).get(key)) is not None:
                found += [Column(figure, path, *part) for part in _parts(results, figure, values)]
    return found


def whole_columns(results: Results, scope: Scope) -> dict[str, Floats]:
    """By name, without the parts of a figure."""
    return {
        column.figure.name: column.values
        for column in columns(results, scope)
        if column.part in (None, ALL)
    }


def _parts(results: Results, figure: Figure, values: Floats) -> list[tuple[str | None, Floats]]:
    if values.ndim == 1:
        return [(None, values)]
    if figure.unit == YES_OR_NO:
        return list(zip(map(str, results.label.efficient), values.T, strict=True))
    if figure.name == "lcoe_parts":
        return list(zip(LCOE_PARTS, values.T, strict=True))
    return [*zip(CATEGORY_NAMES, values.T, strict=True), (ALL, values.sum(axis=1))]


def _sections(results: Results, scope: Scope) -> dict[str, Figures]:
    """The formulas' columns that each section of the JSON takes its keys from."""
    kpis, allocation = results.kpis, results.allocation
    if scope is Scope.NETWORK:
        return {"networks": results.networks.figures}
    if scope is Scope.ASSET:
        of_consumers = {
            key: np.where(allocation.is_consumer, column.T, np.nan).T
            for key, column in allocation.consumers.items()
        }
        return {
            "asset_financials": kpis.assets,
            "asset_energy": kpis.assets,
            "allocation": of_consumers,
            "pipes": results.networks.by_asset(len(kpis.system.assets)),
        }
    totals = kpis.totals | {
        key: column[:, kpis.main_product] for key, column in kpis.balance.items()
    }
    others = {f"alternatives.{name}": figures for name, figures in results.alternatives.items()}
    if scope is Scope.AREA:
        # Per unit of heat, their figures are those of their consumers.
        totals |= allocation.areas | {"own_lcoe": totals["lcoe"]}
    else:
        totals |= {
            "is_estimate": np.array([kpis.yearly.is_estimate], dtype=np.float64),
            "estimated_pipe_loss": np.array(
                [results.pipe_loss.sum() if len(results.pipe_loss) else np.nan]
            ),
        }
        verdicts = np.array([[*results.label.efficient.values()]], dtype=np.float64)
        others["label"] = results.label.figures | {"efficient": verdicts}
        others["financing"], others["household"] = results.financing or {}, results.household or {}
        others["network"] = results.networks.of_system
        others["business_case"] = results.business_case or {}
    sections = dict.fromkeys(("financials", "energy", "emissions"), totals) | others
    if scope is Scope.AREA:
        return sections
    return {
        name: {key: column[:1] for key, column in section.items()}
        for name, section in sections.items()
    }
