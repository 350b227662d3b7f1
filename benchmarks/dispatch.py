"""A year of dispatch beside the bare solve: the example's day repeated, and deflex's scenarios."""

import json
import os
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Run, in_turn, require_equal, show, show_target, timed
from kpi_core.dispatch import read_scenario, solve
from kpi_core.dispatch.export import summary
from kpi_core.dispatch.program import UnlimitedFuels, build, loaded

_EXAMPLE = Path(__file__).parents[1] / "examples" / "coast_and_city_csv"
_DAYS = 365


def dispatch(folder: Path, repeats: int) -> None:
    _measure("The example for a year", _example_year(folder), repeats)
    data = os.environ.get("KPI_REFERENCE_DATA")
    for name in ("multi_2190", "multi_8760") if data else ():
        case = Path(data or "", "deflex", name)
        found = _measure(name, case / f"{name}_csv", repeats).results
        expected = json.loads((case / "summary.json").read_text())["objective"]
        require_equal("The objective", found["objective"], expected, 1e-8)
        if (case / "flow_totals.csv").exists():
            totals = pd.read_csv(case / "flow_totals.csv", index_col=0)["MWh"]
            for flow, total in totals[totals > 0].filter(regex="^(trsf|source)").items():
                require_equal(str(flow), found["flow_totals"][flow], total, 1e-6)


def _measure(title: str, path: Path, repeats: int) -> Run:
    scenario = read_scenario(path)
    program = build(UnlimitedFuels(scenario.units).other_units(), scenario.steps)
    whole = partial(timed, lambda: summary(solve(read_scenario(path))))
    ours, bare = in_turn([whole, lambda: timed(loaded(program).run)], repeats)
    print(f"Dispatch: {title}, {len(program.costs):,} variables")
    show("read, solve and analyse", f"{ours.seconds:.2f} s")
    show("the solver alone", f"{bare.seconds:.2f} s")
    if scenario.steps == 24 * _DAYS:
        show_target("times as long", ours.seconds / bare.seconds, at_most=1.3)
    return ours


def _example_year(folder: Path) -> Path:
    """Each day of each series is the example's, times a random factor."""
    draw = np.random.default_rng(0)
    for file in sorted(_EXAMPLE.iterdir()):
        text = file.read_text().replace("steps,24", f"steps,{24 * _DAYS}")
        text = text.replace("wood,25,0,2000", f"wood,25,0,{1000 * _DAYS}")
        if "series" in file.stem:
            day = pd.read_csv(file, header=[0, 1], index_col=0)
            days = [day * draw.uniform(0.5, 1.1, day.shape[1]) for _ in range(_DAYS)]
            text = pd.concat(days, ignore_index=True).round(3).to_csv()
        (folder / file.name).write_text(text)
    return folder
