"""A meter's readings to the energy between them."""

import numpy as np

from kpi_core.findings import Findings, Subject
from kpi_core.model.arrays import Ints
from kpi_core.model.profiles import MILLISECONDS, Profile, Samples
from kpi_core.series.steps.timing import NEARLY_A_YEAR
from kpi_core.units import Dimension

_MANY_VALUES = 30
_LONG = NEARLY_A_YEAR * MILLISECONDS
_STEPS_FOR_EACH_RESET = 100


def without_running_total(
    profile: Profile, samples: Samples, subject: Subject, findings: Findings
) -> Samples:
    """The differences, if the samples are a meter's readings. Else the samples themselves."""
    unit = profile.unit
    is_energy = unit is not None and unit.dimension is Dimension.ENERGY and unit.period is None
    is_result = profile.run is not None or profile.from_optimizer
    if unit is None or not is_energy or unit.is_cumulative is False or is_result:
        return samples
    known = np.isfinite(samples.values)
    times, readings = samples.times[known], samples.values[known]
    rises = np.diff(readings)
    up, down = int((rises > 0).sum()), int((rises < 0).sum())
    rarely_falls = down <= 1 + len(rises) // _STEPS_FOR_EACH_RESET
    if unit.is_cumulative:
        is_possible, is_meter = True, rarely_falls and up > down
    else:
        is_possible = rarely_falls and up > 10 * down and _is_long(times, samples)
        is_meter = is_possible and not down
    series = f"its series '{profile.name}'" if profile.name else "its series"
    if not is_meter:
        if is_possible:
            fix = (
                "give the differences"
                if profile.is_input or unit.is_cumulative
                else "add 'meter' to its heading"
            )
            findings.warn(
                "meter_suspected",
                f"{series} may be a meter's readings, but rises {up:,} and falls {down:,} time(s), "
                f"so each value counts as the energy of one step. If they are readings, {fix}.",
                subject,
            )
        return samples
    fix = "give it as power" if profile.is_input else "write its unit like [MWh/step]"
    findings.warn(
        "meter_assumed",
        f"{series} rises from {readings[0]:,.6g} to {readings[-1]:,.6g}, so it is read as a "
        f"meter's readings, and their differences count. If each is a step's energy, {fix}.",
        subject,
    )
    # What was used while a meter was reset or replaced is not known.
    energy = np.where(rises < 0, np.nan, rises)
    return Samples(times[:-1], energy, ends=times[1:], timeless=samples.timeless)


def _is_long(times: Ints, samples: Samples) -> bool:
    """Whether it is too long to rise by chance. Amounts that each state their year may."""
    if len(times) < 2:
        return False
    is_yearly = samples.ends is not None and (samples.ends - samples.times).min() >= _LONG
    return not is_yearly and (len(times) >= _MANY_VALUES or times[-1] - times[0] >= _LONG)
