"""Results as the command gives them: a summary in JSON, and tables as CSV or xlsx."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from kpi_core.dispatch.analyses import get_flow_results, key_values, merit_order_from_results
from kpi_core.dispatch.results import Results
from kpi_core.findings import findings_json
from kpi_core.model.arrays import Json
from kpi_core.output.csv_result import rows_as_csv
from kpi_core.saving import write_whole
from kpi_core.units import TONNE


def summary(results: Results) -> Json:
    totals = {str(name): float(total) for name, total in results.flows.sum().items()}
    hourly = key_values(results)
    emitted = (fuel.emission * totals[fuel.purchase_name] for fuel in results.fuels)
    order = merit_order_from_results(results).reset_index().to_dict("records")
    return {
        "name": results.meta["name"],
        "objective": results.objective,
        "emissions": sum(emitted) / TONNE,
        "shortage": math.fsum(
            series for name, series in totals.items() if name.startswith("shortage_")
        ),
        "excess": math.fsum(series for name, series in totals.items() if " -> excess_" in name),
        "mean_mcp": float(hourly["mcp"].mean()),
        "mean_prices": results.prices.mean().to_dict(),
        "flow_totals": totals,
        "merit_order": [
            {k: None if v == math.inf else v for k, v in sign.items()} for sign in order
        ],
        "key_values": hourly.to_dict("list"),
        "meta": dict(results.meta),
        "findings": findings_json(results.findings),
    }


def tables(results: Results) -> dict[str, pd.DataFrame]:
    return {
        "flow_totals": results.flows.sum().rename_axis("flow").to_frame("MWh"),
        "merit_order": merit_order_from_results(results),
        "key_values": key_values(results),
        "prices": results.prices,
        "storages": results.storages,
        "flows": results.flows,
        "flow_results": get_flow_results(results),
    }


def write_tables(frames: Mapping[str, pd.DataFrame], target: Path) -> None:
    """As CSV files if `target` is a folder, and else into one workbook of that name."""
    if not target.is_dir():
        from kpi_core.output.xlsx import sheets_as_xlsx

        write_whole(target, sheets_as_xlsx({name: _rows(table) for name, table in frames.items()}))
        return
    for name, frame in frames.items():
        rows = _rows(frame)
        write_whole(target / f"{name}.csv", rows_as_csv(next(rows), rows))


def _rows(frame: pd.DataFrame) -> Iterator[list[object]]:
    """With a row of headings for each level of the columns."""
    levels = frame.columns.nlevels
    for level in range(levels):
        corner = [name if level == levels - 1 else None for name in frame.index.names]
        yield [*corner, *frame.columns.get_level_values(level)]
    for label, row in zip(frame.index, frame.to_numpy(), strict=True):
        # Only NaN differs from itself.
        cells = [cell if cell == cell else None for cell in row.tolist()]
        yield [*(label if isinstance(label, tuple) else [label]), *cells]
