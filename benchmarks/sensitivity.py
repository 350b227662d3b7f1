"""The time and memory of 10,000 scenarios on 1,000 assets, no two with the same rate and life."""

import random
import time
import tracemalloc
from functools import partial
from pathlib import Path

from benchmarks.measure import in_turn, show, show_target, timed
from kpi_core.evaluate import evaluate
from kpi_core.parameters import Parameters

_ASSETS, _SCENARIOS = 1_000, 10_000
_GROWING = Parameters(
    inflation=2, energy_price_growth=3, connection_ramp=(20, 40, 60, 80), connection_fee=3500
)
_FINANCED = _GROWING.model_copy(
    update={
        "heat_tariff": 900.0,
        "subsidy_share": 20.0,
        "debt_share": 70.0,
        "interest_rate": 4.0,
        "tax_rate": 25.0,
    }
)


def _asset(number: int, draw: random.Random, is_dated: bool) -> str:
    """A district comes with about two pipes of its own and two of the mains."""
    esdl_class = "Pipe" if number % 5 else "HeatingDemand" if number else "HeatProducer"
    heat = f"""
      <port xsi:type="esdl:{"In" if number else "Out"}Port">
        <profile xsi:type="esdl:SingleValue" value="{100 if number else 22 * _ASSETS}">
          <profileQuantityAndUnit physicalQuantity="ENERGY" multiplier="MEGA" unit="WATTHOUR"/>
        </profile>
      </port>"""
    date = f'commissioningDate="{2030 + number // 250}-01-01"' * is_dated
    return f"""
    <asset xsi:type="esdl:{esdl_class}" id="{number}" {date}
        technicalLifetime="{draw.uniform(10, 60)}">
      <costInformation>
        <investmentCosts xsi:type="esdl:SingleValue" value="{draw.uniform(1e3, 1e6)}"/>
        <fixedMaintenanceCosts xsi:type="esdl:SingleValue" value="{draw.uniform(10, 1e4)}"/>
        <discountRate xsi:type="esdl:SingleValue" value="{draw.uniform(2, 9)}"/>
      </costInformation>{heat * (esdl_class != "Pipe")}
    </asset>"""


def sensitivity(folder: Path, repeats: int) -> None:
    print(f"Sensitivity, {_SCENARIOS:,} scenarios on {_ASSETS:,} assets")
    cases = (
        ("Plain", None, 3),
        ("Phases, ramp and growth", _GROWING, 3),
        ("With financing", _FINANCED, 5),
    )
    for title, parameters, most in cases:
        draw = random.Random(0)
        assets = "".join(_asset(number, draw, bool(parameters)) for number in range(_ASSETS))
        design = f"""
        <esdl:EnergySystem xmlns:esdl="http://www.tno.nl/esdl"
            xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
          <instance><area>{assets}</area></instance>
        </esdl:EnergySystem>"""
        work = partial(evaluate(design, parameters).sensitivity, scenarios=_SCENARIOS)
        started = time.process_time()
        [run] = in_turn([partial(timed, work)], repeats)
        busy = (time.process_time() - started) / repeats
        tracemalloc.start()
        work()
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        show_target(f"{title}: seconds", run.seconds, at_most=most)
        show(f"{title}: seconds of CPU", f"{busy:.2f}")
        show_target(f"{title}: MB", megabytes, at_most=300)
