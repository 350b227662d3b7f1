"""Results in a file: a zip of JSON and CSV, as docs/dispatch.md describes it."""

import io
import json
import logging
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any, overload

import numpy as np
import pandas as pd

from kpi_core.dispatch.network import Fuel, Node, Plant, feed_in_name
from kpi_core.dispatch.results import Results
from kpi_core.findings import Finding, InputError, Severity, findings_json
from kpi_core.output.csv_result import rows_as_csv
from kpi_core.saving import write_whole
from kpi_core.tables.cells import plain

logger = logging.getLogger(__name__)

SUFFIX = ".dispatch"

_FORMAT, _VERSION = "omotes-kpi-dispatch", 1
_HEADER, _FRAMES = "results.json", ("flows", "prices", "storages")
_MOST_HEADER_BYTES, _MOST_FRAME_BYTES = 100_000_000, 2_000_000_000
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError),
    *(ValueError, LookupError, TypeError, AttributeError),
)


def save_results(results: Results, path: str | PathLike[str]) -> None:
    frames: dict[str, pd.DataFrame] = {name: getattr(results, name) for name in _FRAMES}
    header = {
        "format": _FORMAT,
        "version": _VERSION,
        "meta": dict(results.meta),
        "findings": findings_json(results.findings),
        "objective": results.objective,
        "co2_price": results.co2_price,
        "steps": len(results.flows),
        "columns": {name: list(frame.columns) for name, frame in frames.items()},
        "suppliers": results.suppliers,
        "fuels": [fuel._asdict() for fuel in results.fuels],
        "plants": list(map(_plant_json, results.plants)),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_HEADER, json.dumps(header, indent=1, allow_nan=False))
        for name, frame in frames.items():
            rows = ([step, *row.tolist()] for step, row in enumerate(frame.to_numpy()))
            archive.writestr(f"{name}.csv", rows_as_csv(["step", *frame.columns], rows))
    write_whole(Path(path), content.getvalue())


def _plant_json(plant: Plant) -> dict[str, Any]:
    capacity = plant.capacity if np.isfinite(plant.capacity) else None
    return plant._asdict() | {"fuel": plant.fuel._asdict(), "capacity": capacity}


def _plant(stated: dict[str, Any]) -> Plant:
    capacity = np.inf if stated["capacity"] is None else stated["capacity"]
    parts: dict[str, Any] = {
        "node": Node(*stated["node"]),
        "fuel": Fuel(**stated["fuel"]),
        "capacity": capacity,
    }
    return Plant(**stated | parts)


@overload
def restore_results(path: str | PathLike[str]) -> Results: ...  # type: ignore[overload-overlap]
@overload
def restore_results(path: Iterable[str | PathLike[str]]) -> list[Results]: ...
def restore_results(path: Any) -> Results | list[Results]:
    """The results saved at a path or, for several paths, a list of them."""
    if isinstance(path, str | PathLike):
        return _restored(Path(path))
    return [_restored(Path(step)) for step in path]


def _restored(path: Path) -> Results:
    with _opened(path) as (archive, header):
        results = Results(
            meta=header["meta"],
            findings=tuple(
                Finding(**finding | {"severity": Severity(finding["severity"])})
                for finding in header["findings"]
            ),
            objective=float(header["objective"]),
            co2_price=float(header["co2_price"]),
            suppliers=[Node(*node) for node in header["suppliers"]],
            plants=tuple(map(_plant, header["plants"])),
            fuels=tuple(Fuel(**fuel) for fuel in header["fuels"]),
            **{name: _frame(archive, name, header) for name in _FRAMES},
        )
        needed = {feed_in_name(node) for node in results.suppliers}
        needed |= {fuel.purchase_name for fuel in results.fuels}
        if not needed <= {*results.flows.columns}:
            raise ValueError("a flow is missing")
        return results


def _frame(archive: zipfile.ZipFile, name: str, header: dict[str, Any]) -> pd.DataFrame:
    text = _member(archive, f"{name}.csv", _MOST_FRAME_BYTES)
    table = np.loadtxt(io.BytesIO(text), delimiter=",", skiprows=1, ndmin=2, encoding="utf-8")
    steps = pd.RangeIndex(header["steps"], name="step")
    return pd.DataFrame(table[:, 1:], steps, header["columns"][name])


def _member(archive: zipfile.ZipFile, name: str, most_bytes: int) -> bytes:
    if archive.getinfo(name).file_size > most_bytes:
        message = f"{name} in {archive.filename} is over the limit of {most_bytes:,} bytes."
        raise InputError("limit_exceeded", message)
    return archive.read(name)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    try:
        with zipfile.ZipFile(path) as archive:
            header = json.loads(_member(archive, _HEADER, _MOST_HEADER_BYTES))
            if header["format"] != _FORMAT or not isinstance(header["meta"]["name"], str):
                raise ValueError("it is another format")
            if header["version"] != _VERSION:
                message = (
                    f"{path} has format version {header['version']!r:.20}. Upgrade to read it."
                )
                raise InputError("results_unusable", message)
            yield archive, header
    except OSError as error:
        raise InputError("file_unreadable", f"{path} cannot be read: {error.strerror}.") from error
    except _DAMAGE as error:
        message = f"{path} is damaged or holds no dispatch results. Solve its scenario again."
        raise InputError("results_unusable", message) from error


def search_results(path: str | PathLike[str], **tags: object) -> list[Path]:
    """The saved results under it that have every tag with its value, or with one in its list."""
    if not (folder := Path(path)).is_dir():
        raise InputError("file_unreadable", f"There is no folder {folder}.")
    wanted = {plain(key): set(map(_comparable, _values(tag))) for key, tag in tags.items()}
    found = []
    for file in sorted(folder.rglob(f"*{SUFFIX}")):
        if any(part.startswith(".") for part in file.relative_to(folder).parts):
            continue
        try:
            with _opened(file) as (_, header):
                meta = {plain(key): _comparable(value) for key, value in header["meta"].items()}
        except InputError as error:
            logger.warning("Passed over: %s", error)
            continue
        if all(meta.get(key) in values for key, values in wanted.items()):
            found.append(file)
    return found


def _values(stated: object) -> Iterable[object]:
    return stated if isinstance(stated, Iterable) and not isinstance(stated, str) else [stated]


def _comparable(value: object) -> str:
    """A tag's value as text in which True is `true`, and 3 is also `3.0` and `3,0`."""
    text = str(value).strip().casefold()
    if not text.isdigit():
        with suppress(ValueError):
            return repr(float(text.replace(",", "."))).removesuffix(".0")
    return text
