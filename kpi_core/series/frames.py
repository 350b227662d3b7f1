"""Series that the caller gives as pandas frames."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from kpi_core.findings import InputError
from kpi_core.series.profile import Column, Samples

if TYPE_CHECKING:
    from pandas import DataFrame


def frame_columns(key: str, frame: "DataFrame") -> Iterator[Column]:
    """Times without a zone are UTC."""
    if getattr(frame, "ndim", 0) != 2:
        raise _unusable(key, "is no DataFrame. Give one with a column for each series")
    if frame.index.inferred_type != "datetime64" or frame.index.hasnans:
        raise _unusable(key, "has no time on every row. Give it a DatetimeIndex")
    times = frame.index.to_numpy(dtype="datetime64[ms]").astype(np.int64)
    # Rows that are in order are not copied.
    order = slice(None) if (np.diff(times) > 0).all() else np.argsort(times, kind="stable")
    times = times[order]
    if (np.diff(times) == 0).any():
        raise _unusable(key, "has a time twice. Keep one row for each time")
    for name, column in frame.items():
        try:
            values = column.to_numpy(dtype=np.float64, na_value=np.nan)[order]
        except (TypeError, ValueError) as error:
            raise _unusable(key, f"has text in its column '{name}'. Give numbers") from error
        yield Column(key, str(name), None, Samples(times, values))


def _unusable(key: str, problem: str) -> InputError:
    return InputError("frame_unusable", f"The frame for '{key}' {problem}.", key)
