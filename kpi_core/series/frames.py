"""Series that the caller gives as pandas frames. Times without a zone are UTC."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from kpi_core.findings import InputError
from kpi_core.model.arrays import Floats, Ints
from kpi_core.model.profiles import Column, Samples

if TYPE_CHECKING:
    from pandas import DataFrame

IsWanted = Callable[[str], bool]
"""Whether the column with this name is needed."""

FrameColumns = Mapping[str, Callable[[IsWanted], Iterable[Column]]]
"""By asset id or port id. Most columns are a pipe's or a pressure, and are never made."""


def any_name(name: str) -> bool:
    return True


def by_owner(frames: Mapping[str, "DataFrame"]) -> FrameColumns:
    return {key: partial(frame_columns, key, frame) for key, frame in frames.items()}


def frame_columns(key: str, frame: "DataFrame", is_wanted: IsWanted = any_name) -> Iterator[Column]:
    if getattr(frame, "ndim", 0) != 2:
        raise _unusable(key, "is no DataFrame. Give one with a column for each series")
    yield from _Table(frame).columns(key, dict(enumerate(map(str, frame.columns))), is_wanted)


def by_port(frame: "DataFrame") -> FrameColumns:
    """For the simulator's frame, which has a column for each (port id, property)."""
    names: dict[str, dict[int, str]] = defaultdict(dict)
    for position, label in enumerate(frame.columns.to_list()):
        if isinstance(label, tuple) and len(label) == 2:
            names[str(label[0])][position] = str(label[1])
    table = _Table(frame)
    return {port: partial(table.columns, port, own) for port, own in names.items()}


class _Table:
    def __init__(self, frame: "DataFrame") -> None:
        self._frame = frame
        self._axis: tuple[Ints, Ints | None] | None = None

    def columns(self, key: str, names: Mapping[int, str], is_wanted: IsWanted) -> Iterator[Column]:
        times, order = self._axis = self._axis or _times_in_order(key, self._frame)
        for position, name in names.items():
            if not is_wanted(name):
                continue
            try:
                values = self._values(position)
            except (TypeError, ValueError) as error:
                raise _unusable(key, f"has text in its column '{name}'. Give numbers") from error
            yield Column(
                key, name, None, Samples(times, values if order is None else values[order])
            )

    def _values(self, position: int) -> Floats:
        # pandas' private way is twenty times as fast, so it is taken as long as it is there.
        if column_array := getattr(type(self._frame), "_get_column_array", None):
            values = column_array(self._frame, position)
            if isinstance(values, np.ndarray) and values.dtype == np.float64:
                return values
        return self._frame.iloc[:, position].to_numpy(dtype=np.float64, na_value=np.nan)


def _times_in_order(key: str, frame: "DataFrame") -> tuple[Ints, Ints | None]:
    if frame.index.inferred_type != "datetime64" or frame.index.hasnans:
        raise _unusable(key, "has no time on every row. Give it a DatetimeIndex")
    times = frame.index.to_numpy(dtype="datetime64[ms]").astype(np.int64)
    if (np.diff(times) > 0).all():
        # Rows that are in order are not copied.
        return times, None
    order = np.argsort(times, kind="stable")
    if (np.diff(times[order]) == 0).any():
        raise _unusable(key, "has a time twice. Keep one row for each time")
    return times[order], order


def _unusable(key: str, problem: str) -> InputError:
    return InputError("frame_unusable", f"The frame for '{key}' {problem}.", key)
