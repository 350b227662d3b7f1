"""The time and memory of 10,000 scenarios on 1,000 assets, no two with the same rate and life."""

import random
import time
import tracemalloc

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


def main() -> None:
    draw = random.Random(0)
    evaluation = evaluate(f"""
    <esdl:EnergySystem xmlns:esdl="http://www.tno.nl/esdl"
        xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
      <instance><area>{"".join(_pipe(number, draw) for number in range(_ASSETS))}</area></instance>
    </esdl:EnergySystem>""")
    tracemalloc.start()
    started = time.perf_counter()
    evaluation.sensitivity(scenarios=_SCENARIOS)
    seconds, peak = time.perf_counter() - started, tracemalloc.get_traced_memory()[1]
    print(f"{_SCENARIOS:,} scenarios on {_ASSETS:,} assets: {seconds:.2f} s, {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
