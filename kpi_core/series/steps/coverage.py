"""Findings about the time that the series leave out."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from kpi_core.findings import Findings, Severity
from kpi_core.model.system import Assets
from kpi_core.series.steps.integrate import Integral
from kpi_core.series.steps.timing import NEARLY_A_YEAR
from kpi_core.units import DAY, HOUR


def report_coverage(
    assets: Assets, integrals: Mapping[int, Sequence[Integral]], findings: Findings
) -> None:
    by_period = defaultdict(list)
    for asset, own in integrals.items():
        covered = min(0.0 if math.isnan(each.covered) else each.covered for each in own)
        if covered < NEARLY_A_YEAR:
            by_period[_period(covered)].append(assets.subject[asset])
        if missing := max(integral.missing for integral in own):
            findings.warn(
                "series_gaps",
                f"a series has no values for {_period(missing)}. The rest is scaled to a year; "
                "fill the gaps, or run the job again.",
                assets.subject[asset],
            )
    for period, subjects in by_period.items():
        findings.add_shared(
            Severity.WARNING,
            "short_period",
            f"the series cover {period} and are scaled to a year, seasons aside. Simulate a "
            "whole year before relying on yearly energy, cost or emissions.",
            subjects,
        )


def _period(seconds: float) -> str:
    if not seconds:
        return "a single step"
    count, unit = (seconds / DAY, "day") if seconds >= DAY else (seconds / HOUR, "hour")
    return f"{count:.4g} {unit}{'' if math.isclose(count, 1) else 's'}"
