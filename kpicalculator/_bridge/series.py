"""Between TimeSeries and kpi_core's samples."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from kpi_core.findings import Findings, Subject
from kpi_core.model.arrays import Floats
from kpi_core.model.energy.flows import GIVEN, FlowType
from kpi_core.model.profiles import MILLISECONDS, OPTIMIZER_FLOW, Column, Profile, Samples
from kpi_core.series.choice import names
from kpi_core.series.choice.choose import StoreFlow
from kpi_core.series.power import PowerReader
from kpi_core.series.steps.integrate import at_even_steps
from kpi_core.units import HOUR, YEAR, Dimension
from kpicalculator._bridge.origin import Origin
from kpicalculator.adapters.common_model import TimeSeries

_USUAL_NAMES = {
    **dict.fromkeys(FlowType, names.CONSUMPTION_NAMES[0]),
    **dict.fromkeys((*GIVEN, FlowType.EXCHANGED), names.PRODUCTION_NAMES[0]),
    FlowType.DEMAND: names.DEMAND_NAMES[0],
    FlowType.FUEL: names.ELECTRICITY_NAMES[0],
}


class Shown(NamedTuple):
    step: float
    values: Floats

    def as_time_series(self) -> TimeSeries:
        return TimeSeries._deferring({"time_step": self.step}, values=self.values.tolist)

    def equals(self, series: TimeSeries) -> bool:
        if series.time_step != self.step:
            return False
        if "values" not in vars(series):
            # Nobody has read it, but it may have been moved here from another asset.
            return bool(np.array_equal(series._makers["values"].__self__, self.values))  # type: ignore[attr-defined]
        return bool(np.array_equal(series.values, self.values))


def series_names(origin: Origin, asset: int) -> dict[int, str]:
    """For each flow that has a series, the name under which that is shown."""
    flows = origin.series.system.assets.flows[asset]
    shown: dict[int, str] = {}
    picks: dict[str, Profile | StoreFlow] = {}
    for at, pick in origin.series.choices.get(asset, {}).items():
        name = _own_name(pick) or _USUAL_NAMES[flows[at].flow_type]
        shown[at] = name if picks.setdefault(name, pick) is pick else f"{name} {at + 1}"
    return shown


def _own_name(pick: Profile | StoreFlow) -> str:
    if not isinstance(pick, Profile):
        return ""
    is_callers = isinstance(pick.location, Samples)
    return pick.name if is_callers or pick.name in names.KNOWN_NAMES else ""


def chosen_series(origin: Origin, asset: int) -> Iterator[tuple[str, Shown]]:
    """Those that its KPIs come from, in watts."""
    for at, name in series_names(origin, asset).items():
        if shown := _shown(origin.power_reader, origin.series.choices[asset][at]):
            yield name, shown


def shown_series(origin: Origin, asset: int) -> dict[str, Shown]:
    """The chosen series, and after them all others that the caller gave."""
    shown = dict(chosen_series(origin, asset))
    for owner in (origin.series.system.assets.key[asset], *origin.port_ids[asset]):
        for column in origin.supplied.columns(owner):
            if column.name not in shown and (found := shown_column(column)):
                shown[column.name] = found
    return shown


def shown_column(column: Column) -> Shown | None:
    is_energy = column.unit is not None and column.unit.dimension in (
        Dimension.POWER,
        Dimension.ENERGY,
    )
    profile = Profile(
        "",
        column.samples,
        None,
        unit=column.unit if is_energy else None,
        from_optimizer=column.name == OPTIMIZER_FLOW,
    )
    return _shown(PowerReader({profile: column.samples}, Findings()), profile)


def _shown(reader: PowerReader, pick: Profile | StoreFlow) -> Shown | None:
    power = reader.power(pick, Subject("", None))
    return Shown(*at_even_steps(power.watts, power.timing, HOUR)) if power else None


def profiles_of(
    series: Mapping[str, TimeSeries], subject: Subject, findings: Findings
) -> dict[str, Profile]:
    profiles = {}
    for name, stated in series.items():
        try:
            step, values = float(stated.time_step), np.array(stated.values, dtype=np.float64)
        except (TypeError, ValueError):
            step, values = math.nan, np.empty(0)
        if values.ndim == 1 and len(values) and 1 / MILLISECONDS <= step <= 100 * YEAR:
            edges = np.round(np.arange(len(values) + 1) * step * MILLISECONDS).astype(np.int64)
            samples = Samples(edges[:-1], values, ends=edges[1:], timeless=True)
            profiles[name] = Profile(name, samples, at_inlet=None)
        else:
            message = f"its series '{name}' is not used. Give it numbers and a time_step above 0."
            findings.warn("series_unusable", message, subject)
    return profiles
