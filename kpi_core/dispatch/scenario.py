"""A scenario, read and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from kpi_core.dispatch import electricity, end_uses
from kpi_core.dispatch.buses import KILOGRAMS_IN, Builder
from kpi_core.dispatch.network import Fuel, Plant, Unit
from kpi_core.dispatch.read.general import read_general
from kpi_core.dispatch.read.names import SERIES, SHAPES, Regions
from kpi_core.dispatch.read.series import Series, series_of
from kpi_core.dispatch.read.sheets import read_sheets
from kpi_core.dispatch.read.tables import Row, rows_of
from kpi_core.findings import Finding, Findings, InputError
from kpi_core.parameters import Limits

_MOST_VARIABLES = 20_000_000
_ON_THE_GRID = ("power plants", "volatile plants", "electricity storages", "heat chp plants")


@dataclass(frozen=True)
class Scenario:
    meta: Mapping[str, str]
    """The table `info`, overlaid by `general`."""
    findings: tuple[Finding, ...]
    steps: int
    co2_price: float
    units: Sequence[Unit]
    plants: Sequence[Plant]
    fuels: Sequence[Fuel]


def read_scenario(
    path: str | PathLike[str],
    *,
    emission_unit: str = "kg",
    inflow: str = "checked",
    limits: Limits | None = None,
) -> Scenario:
    """From a folder of CSV files or an xlsx workbook. Raises a KpiError that says what is wrong."""
    for value, options in ((emission_unit, tuple(KILOGRAMS_IN)), (inflow, electricity.INFLOWS)):
        if value not in options:
            message = f"{value!r} is none of {', '.join(options)}. Correct it."
            raise InputError("parameter_invalid", message)
    findings = Findings()
    sheets = read_sheets(Path(path), (limits or Limits()).max_series_file_bytes, findings)
    steps, co2_price, meta = read_general(
        sheets["general"], sheets.get("info"), Path(path).absolute()
    )
    regions = Regions()
    series = {
        name: series_of(sheets[name], steps, regions) if name in sheets else [] for name in SERIES
    }
    rows = {
        name: rows_of(sheets[name], shape, regions) if name in sheets else []
        for name, shape in SHAPES.items()
    }
    builder = _build(rows, series, steps, emission_unit, inflow)
    if not any(unit.node.cat == "demand" for unit in builder.units):
        raise sheets["electricity demand series"].source.unusable("there is no demand. Add one")
    builder.finish(co2_price)
    _check_size(builder.units, steps)
    network = tuple(builder.units), tuple(builder.plants), tuple(builder.fuels)
    return Scenario(meta, findings.summarised(), steps, co2_price, *network)


def _build(
    rows: Mapping[str, Sequence[Row]],
    series: Mapping[str, Sequence[Series]],
    steps: int,
    emission_unit: str,
    inflow: str,
) -> Builder:
    demands = series["electricity demand series"]
    on_the_grid = {row.key[0]: row for table in _ON_THE_GRID for row in rows[table]}
    regions = {*on_the_grid, *(demand.region for demand in demands)}
    builder = Builder(rows["commodity sources"], emission_unit, regions)
    electricity.add_demands(builder, demands)
    electricity.add_power_plants(builder, rows["power plants"])
    electricity.add_volatile_plants(builder, rows["volatile plants"], series["volatile series"])
    electricity.add_storages(builder, rows["electricity storages"], steps, inflow)
    linked = electricity.add_lines(builder, rows["power lines"])
    heaters, heat_plants = rows["decentralised heat"], rows["heat chp plants"]
    end_uses.add_heat(builder, series["heat demand series"], heaters, heat_plants)
    end_uses.add_mobility(builder, series["mobility demand series"], rows["mobility"])
    for region in sorted(on_the_grid.keys() - linked - {demand.region for demand in demands}):
        message = "its region has no electricity demand and no line. Check its spelling."
        on_the_grid[region].warn("scenario_suspect", None, message)
    return builder


def _check_size(units: Sequence[Unit], steps: int) -> None:
    if len(units) * steps > _MOST_VARIABLES:
        raise InputError(
            "limit_exceeded",
            f"The scenario has {len(units) * steps:,} variables, and the limit is "
            f"{_MOST_VARIABLES:,}. Shorten it, or put alike plants together.",
        )
