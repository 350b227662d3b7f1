"""A meter's readings to the energy between them."""

import numpy as np

from kpi_core.findings import Findings, Subject
from kpi_core.model.arrays import Floats, Ints, Mask
from kpi_core.model.profiles import MILLISECONDS, Profile, Samples
from kpi_core.series.steps.timing import NEARLY_A_YEAR
from kpi_core.units import Dimension

_MANY_VALUES = 30
_LONG = NEARLY_A_YEAR * MILLISECONDS
_STEPS_FOR_EACH_RESET = 100
_JUMP = 10
"""Times the fastest rise of any other step."""
_FEWEST_OTHER_STEPS = 5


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
    is_gap = _drops_out(readings)
    times, readings = times[~is_gap], readings[~is_gap]
    rises = np.diff(readings)
    up, down = int((rises > 0).sum()), int((rises < 0).sum())
    most_resets = 1 + len(rises) // _STEPS_FOR_EACH_RESET
    if unit.is_cumulative:
        is_possible, is_meter = True, down <= most_resets and up > down
    else:
        # Amounts that are often 0 in between are more likely those of steps.
        breaks = down + int((np.diff(is_gap.astype(np.int64)) > 0).sum())
        is_possible = down <= most_resets and up > 10 * breaks and _is_long(times, samples)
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
    for at in _jumps(times, rises, most_resets).tolist():
        when = f"at reading {at + 2:,}"
        if not samples.timeless:
            when = f"on {np.datetime64(times.item(at + 1), 'ms').astype('datetime64[D]')}"
        findings.warn(
            "meter_jumps",
            f"{series} jumps from {readings[at]:,.6g} to {readings[at + 1]:,.6g} {when}, far "
            "beyond any other step. That is left out, as for a new meter that starts higher. If "
            "it was used, give the differences.",
            subject,
        )
        energy[at] = np.nan
    return Samples(times[:-1], energy, ends=times[1:], timeless=samples.timeless)


def _drops_out(readings: Floats) -> Mask:
    """The readings of 0 after which a meter comes back at its old level, or not at all.

    >>> _drops_out(np.array([0.0, 5, 0, 0, 7, 0, 1, 0])).nonzero()[0]
    array([2, 3, 7])
    """
    stated = np.flatnonzero(readings)
    levels = np.concatenate([[0.0], readings[stated], [np.inf]])
    before = np.searchsorted(stated, np.arange(len(readings)))
    gaps: Mask = (readings == 0) & (levels[before] > 0) & (levels[before + 1] >= levels[before])
    return gaps


def _jumps(times: Ints, rises: Floats, most: int) -> Ints:
    """The few steps that rise far faster than all the others."""
    rising = np.flatnonzero(rises > 0)
    # A meter that has stuck catches up for all the time since it last moved.
    moved = np.append(0, np.flatnonzero(rises) + 1)
    since = times[moved[np.searchsorted(moved, rising, side="right") - 1]]
    slowest, fastest = (
        rises[rising] / np.maximum(times[rising + 1] - start, 1) for start in (since, times[rising])
    )
    order = np.argsort(-slowest, kind="stable")
    of_others = np.maximum.accumulate(fastest[order][::-1])[::-1]
    count = min(most + 1, len(order) - _FEWEST_OTHER_STEPS)
    if count < 1:
        return rising[:0]
    stands_out = np.flatnonzero(slowest[order][:count] > _JUMP * of_others[1 : count + 1])
    return np.sort(rising[order[: stands_out.max(initial=-1) + 1]])


def _is_long(times: Ints, samples: Samples) -> bool:
    """Whether it is too long to rise by chance. Amounts that each state their year may."""
    if len(times) < 2:
        return False
    is_yearly = samples.ends is not None and (samples.ends - samples.times).min() >= _LONG
    return not is_yearly and (len(times) >= _MANY_VALUES or times[-1] - times[0] >= _LONG)
