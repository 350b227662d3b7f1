"""Findings about the assets and the time that the series leave out."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from kpi_core.findings import Findings, Severity
from kpi_core.model.arrays import Mask
from kpi_core.model.system import Assets, Flows, Role, Technology
from kpi_core.model.technologies import Category
from kpi_core.series.choose import main_role
from kpi_core.series.integrate import Integral
from kpi_core.units import DAY, HOUR

_NEARLY_A_YEAR = 360 * DAY


def in_balance(assets: Assets) -> Mask:
    counted: Mask = (assets.category != Category.TRANSPORT) & (
        assets.technology != Technology.ENCLOSURE
    )
    return counted


def report_coverage(
    assets: Assets, integrals: Mapping[int, Sequence[Integral]], findings: Findings
) -> None:
    by_period = defaultdict(list)
    for asset, own in integrals.items():
        covered = min(0.0 if math.isnan(each.covered) else each.covered for each in own)
        if covered < _NEARLY_A_YEAR:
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


def report_missing(assets: Assets, flows: Flows, findings: Findings) -> None:
    unknown = np.isnan(flows.positive)
    main = np.array([main_role(assets, asset) for asset in range(len(assets))], dtype=np.int64)
    lacking = unknown[main, np.arange(len(assets))]
    lacking &= (assets.category != Category.STORAGE) | unknown[Role.PRODUCTION]
    findings.add_shared(
        Severity.WARNING,
        "series_missing",
        "no power series is found, so energy and emission totals leave this out. Run the "
        "simulator or the optimizer first.",
        assets.subjects(lacking & in_balance(assets)),
    )
