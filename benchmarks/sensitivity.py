"""The time and memory of 10,000 scenarios on 1,000 assets, no two with the same rate and life."""

import random
import tracemalloc
from functools import partial
from pathlib import Path

from benchmarks.measure import in_turn, show, timed
from kpi_core.evaluate import evaluate

_ASSETS, _SCENARIOS = 1_000, 10_000


def _pipe(number: int, draw: random.Random) -> str:
    return f"""
    <asset xsi:type="esdl:Pipe" id="{number}" technicalLifetime="{draw.uniform(10, 60)}">
      <costInformation>
        <investmentCosts xsi:type="esdl:SingleValue" value="{draw.uniform(1e3, 1e6)}"/>
        <fixedMaintenanceCosts xsi:type="esdl:SingleValue" value="{draw.uniform(10, 1e4)}"/>
        <discountRate xsi:type="esdl:SingleValue" value="{draw.uniform(2, 9)}"/>
      </costInformation>
    </asset>"""


def sensitivity(folder: Path, repeats: int) -> None:
    draw = random.Random(0)
    evaluation = evaluate(f"""
    <esdl:EnergySystem xmlns:esdl="http://www.tno.nl/esdl"
        xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
      <instance><area>{"".join(_pipe(number, draw) for number in range(_ASSETS))}</area></instance>
    </esdl:EnergySystem>""")
    work = partial(evaluation.sensitivity, scenarios=_SCENARIOS)
    [run] = in_turn([partial(timed, work)], repeats)
    tracemalloc.start()
    work()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"Sensitivity, {_ASSETS:,} assets")
    show(f"{_SCENARIOS:,} scenarios", f"{run.seconds:.2f} s, {megabytes:.0f} MB")
