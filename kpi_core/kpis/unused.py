"""A finding for each price or factor that was chosen and changes nothing."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass

import numpy as np

from kpi_core.findings import Findings
from kpi_core.model.results import Answer, Kpis
from kpi_core.parameters import Parameters

_REASON = "Nothing with a series takes that energy, or its carrier's own {} goes first."


def report_unused(
    result: tuple[Kpis, Answer],
    parameters: Parameters,
    chosen: Iterable[str],
    recalculate: Callable[[Parameters, Findings], tuple[Kpis, Answer]],
    findings: Findings,
) -> None:
    """Try another value for each chosen price or factor, which holds whatever the formulas are."""
    for name in chosen:
        value, what = getattr(parameters, name), name.rpartition("_")[2]
        if what in ("price", "factor") and isinstance(value, float):
            other = parameters.model_copy(update={name: abs(value) * 2 + 1})
            kpis, answer = recalculate(other, Findings())
            if _is_same((kpis.totals, answer), (result[0].totals, result[1])):
                reason = _REASON.format(what) if name.startswith(("gas", "electricity")) else ""
                message = f"{name} is {value:g}, and changes no total. {reason}".strip()
                findings.info("parameter_unused", message)


def _is_same(one: object, other: object) -> bool:
    if is_dataclass(one):
        return all(_is_same(getattr(one, f.name), getattr(other, f.name)) for f in fields(one))
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return _is_same([*one.items()], [*other.items()])
    if isinstance(one, tuple | list) and isinstance(other, tuple | list):
        return all(map(_is_same, one, other))
    if isinstance(one, np.ndarray | float) and isinstance(other, np.ndarray | float):
        return bool(np.array_equal(one, other, equal_nan=True))
    return one == other
