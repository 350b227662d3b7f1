"""Series that the caller gives as pandas frames. Times without a zone are UTC."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from kpi_core.findings import InputError
from kpi_core.model import Floats
from kpi_core.series.profile import Column, Samples

if TYPE_CHECKING:
    from pandas import DataFrame

FrameColumns = Mapping[str, Callable[[], Iterable[Column]]]
"""By asset id or port id. Most ports are a pipe's, and their columns are never made."""


def by_owner(frames: Mapping[str, "DataFrame"]) -> FrameColumns:
    return {key: partial(frame_columns, key, frame) for key, frame in frames.items()}


def frame_columns(key: str, frame: "DataFrame") -> Iterator[Column]:
    table = _Table(key, frame)
    return table.columns(key, dict(enumerate(map(str, frame.columns))))


def by_port(frame: "DataFrame") -> FrameColumns:
    """For the simulator's frame, which has a column for each (port id, property)."""
    names: dict[str, dict[int, str]] = defaultdict(dict)
    for position, label in enumerate(frame.columns.to_list()):
        if isinstance(label, tuple) and len(label) == 2:
            names[str(label[0])][position] = str(label[1])
    table = _Table(next(iter(names), ""), frame)
    return {port: partial(table.columns, port, own) for port, own in names.items()}


class _Table:
    def __init__(self, key: str, frame: "DataFrame") -> None:
        if getattr(frame, "ndim", 0) != 2:
            raise _unusable(key, "is no DataFrame. Give one with a column for each series")
        if frame.index.inferred_type != "datetime64" or frame.index.hasnans:
            raise _unusable(key, "has no time on every row. Give it a DatetimeIndex")
        times = frame.index.to_numpy(dtype="datetime64[ms]").astype(np.int64)
        # Rows that are in order are not copied.
        is_in_order = (np.diff(times) > 0).all()
        self._order = slice(None) if is_in_order else np.argsort(times, kind="stable")
        self._frame, self._times = frame, times[self._order]
        if not is_in_order and (np.diff(self._times) == 0).any():
            raise _unusable(key, "has a time twice. Keep one row for each time")

    def columns(self, key: str, names: Mapping[int, str]) -> Iterator[Column]:
        for position, name in names.items():
            try:
                values = self._values(position)[self._order]
            except (TypeError, ValueError) as error:
                raise _unusable(key, f"has text in its column '{name}'. Give numbers") from error
            yield Column(key, name, None, Samples(self._times, values))

    def _values(self, position: int) -> Floats:
        if self._block is not None:
            return self._block[:, position]
        return self._frame.iloc[:, position].to_numpy(dtype=np.float64, na_value=np.nan)

    @cached_property
    def _block(self) -> Floats | None:
        """All the values, if pandas holds them as one array of floats and need not copy them."""
        head = self._frame.iloc[:1]
        row = head.to_numpy()
        is_view = row.dtype == np.float64 and np.may_share_memory(row, head.to_numpy())
        return self._frame.to_numpy() if is_view else None


def _unusable(key: str, problem: str) -> InputError:
    return InputError("frame_unusable", f"The frame for '{key}' {problem}.", key)
