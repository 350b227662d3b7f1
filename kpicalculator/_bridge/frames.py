"""The callers' frames, as kpi_core takes them."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from kpi_core.series.choice.names import KNOWN_NAMES
from kpicalculator._bridge.errors import WrongTypeError
from kpicalculator.adapters.base_adapter import ValidationResult

if TYPE_CHECKING:
    from pandas import DataFrame

Frames = Mapping[str, "DataFrame"]


def as_frames(frames: object) -> Frames:
    if frames is not None and not isinstance(frames, Mapping):
        raise WrongTypeError(
            "timeseries_dataframes must be a dict with a DataFrame for each asset id, not "
            f"{type(frames).__name__}."
        )
    return frames or {}


def checked_frames(frames: Frames, validation: ValidationResult) -> Frames:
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
    """The same values, with a DatetimeIndex if one can be made. The given frame is not changed."""
    import pandas as pd

    if isinstance(frame.index, pd.DatetimeIndex):
        return frame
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
