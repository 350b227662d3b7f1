"""The callers' frames, as kpi_core takes them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from kpi_core.series.roles import KNOWN_NAMES
from kpicalculator.adapters.base_adapter import ValidationResult

if TYPE_CHECKING:
    from pandas import DataFrame

Frames = Mapping[str, "DataFrame"]


class PortFrames(Frames):
    """The simulator's frame by port. Most ports are a pipe's, and are never cut out."""

    def __init__(self, frame: "DataFrame") -> None:
        self._frame = frame
        self._columns: dict[str, dict[int, str]] = defaultdict(dict)
        for position, label in enumerate(frame.columns.to_list()):
            if isinstance(label, tuple) and len(label) == 2:
                self._columns[str(label[0])][position] = str(label[1])

    def __getitem__(self, port: str) -> "DataFrame":
        if port not in self:
            raise KeyError(port)
        positions, names = list(self._columns[port]), list(self._columns[port].values())
        # A slice is a view, where a list would copy.
        is_run = positions[-1] - positions[0] + 1 == len(positions)
        part = self._frame.iloc[:, slice(positions[0], positions[-1] + 1) if is_run else positions]
        part.columns = names
        return part

    def __contains__(self, port: object) -> bool:
        return port in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def checked_frames(frames: Frames | None, validation: ValidationResult) -> Frames:
    """Without the columns that hold no numbers, and with a time on every row."""
    if not frames:
        return {}
    import pandas as pd

    checked = {}
    for key, frame in frames.items():
        if not isinstance(frame, pd.DataFrame):
            validation.add_error(f"The series for '{key}' are no DataFrame, and are not used.")
            continue
        numbers = frame.infer_objects().select_dtypes("number", exclude="timedelta")
        for name in frame.columns.difference(numbers.columns, sort=False):
            validation.add_error(
                f"The column '{name}' for '{key}' is not numeric, and is not used."
            )
        for name in numbers.columns.difference(list(KNOWN_NAMES), sort=False):
            validation.add_warning(
                f"The column '{name}' for '{key}' has none of the KNOWN_TIME_SERIES_FIELDS as its "
                "name, so it counts only if it may be power and the asset has no other series."
            )
        checked[key] = with_times(numbers, f"The frame for '{key}'", validation)
    return checked


def with_times(frame: "DataFrame", label: str, validation: ValidationResult) -> "DataFrame":
    """A frame of our own on the same values, with a DatetimeIndex if one can be made."""
    import pandas as pd

    frame, index = frame.copy(deep=False), frame.index
    if isinstance(index, pd.PeriodIndex):
        frame.index = index.to_timestamp()
    elif isinstance(index, pd.TimedeltaIndex):
        frame.index = pd.Timestamp(0) + index
    elif index.inferred_type in ("string", "datetime", "date"):
        with suppress(ValueError):
            frame.index = pd.to_datetime(index, format="ISO8601", utc=True)
    elif index.inferred_type == "integer":
        validation.add_warning(f"{label} has no times, and is taken as hourly.")
        frame.index = pd.date_range("1970", periods=len(index), freq="h")
    return frame
