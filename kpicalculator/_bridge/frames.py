"""The callers' frames as kpi_core takes them, and what kpi-calculator reports about them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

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


if TYPE_CHECKING:
    from pandas import DataFrame

_LARGEST_LIKELY = 1e9


def report_faults(given: Frames, checked: Frames, validation: ValidationResult) -> None:
    """Callers look for words such as 'null values' in the messages, so those must stay."""
    for key, numbers in checked.items():
        for error in _errors(key, given[key], numbers):
            validation.add_error(error)
        for name, column in numbers.items():
            values = column.to_numpy(dtype=np.float64, na_value=np.nan)
            label = f"The column '{name}' for '{key}'"
            if (values < 0).any():
                validation.add_warning(f"{label} has negative values. Check its sign.")
            if (np.abs(values) > _LARGEST_LIKELY).any():
                validation.add_warning(f"{label} has very large values. Power must be in W.")


def _errors(key: str, given: "DataFrame", numbers: "DataFrame") -> Iterator[str]:
    if given.empty:
        yield f"Empty DataFrame for '{key}': it gives no series."
        return
    if given.index.inferred_type != "datetime64":
        yield f"The frame for '{key}' has no DatetimeIndex."
    for name in numbers.columns[numbers.isna().any()]:
        yield f"The column '{name}' for '{key}' has null values, which are left out."
    if numbers.index.inferred_type == "datetime64":
        steps = np.diff(np.sort(numbers.index.to_numpy(dtype="datetime64[ms]")))
        if (steps != steps[:1]).any():
            yield f"Non-uniform time steps in the frame for '{key}': its series get even ones."
