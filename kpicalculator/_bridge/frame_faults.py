"""What kpi-calculator reports about frames. A calculation has its findings for that."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from kpicalculator._bridge.frames import Frames
from kpicalculator.adapters.base_adapter import ValidationResult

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
