"""What the network's checks and the allocation add to a job, and the money over the years."""

import json
import re
import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from itertools import count
from math import isqrt
from pathlib import Path

import pandas as pd

from benchmarks.measure import Run, in_turn, require_equal, show, show_target, timed
from benchmarks.network import HOURS, Network
from benchmarks.network_esdl import result_esdl
from kpi_core.checks.network import check_network
from kpi_core.energy.demand import demand_of
from kpi_core.esdl_io.read.design import read_design
from kpi_core.esdl_io.read.network.pipes import read_pipes
from kpi_core.evaluate import evaluate
from kpi_core.evaluation import Evaluation
from kpi_core.findings import Findings
from kpi_core.kpis.allocation.consumers import allocate
from kpi_core.kpis.label import heat_label
from kpi_core.kpis.network.networks import networks_of
from kpi_core.parameters import Limits, Parameters
from kpi_core.series.access import DatabaseAccess
from kpi_core.series.budget import SampleBudget
from kpi_core.series.gather import gather_series
from kpi_core.series.supplied import SuppliedSeries, by_owner

_YEARLY = {
    "HeatingDemand": "heat_demand",
    "ResidualHeatSource": "heat_supplied",
    "HeatPump": "heat_supplied",
}
_PLANNED = Parameters.model_validate(
    {
        "start_year": 2026,
        "electricity_price": "2026:90,2035:120,2050:70",
        "electricity_emission_factor": "2026:268,2035:50,2050:0",
        "co2_price": "2027:0,2040:200",
        "heat_tariff": "2026:90,2040:110",
        "subsidy_share": 20,
        "operating_subsidy": 15,
        "debt_share": 70,
        "interest_rate": 4,
        "tax_rate": 25,
    }
)


def results(folder: Path, sizes: Sequence[int], repeats: int) -> None:
    """From frames, which is the shortest job that has series."""
    for size in sizes:
        network = Network(size)
        frames = _frames(network)
        for shape, width in (("one chain of pipes", 0), ("a grid", isqrt(size // 3))):
            network.connect(width)
            job = partial(_job, result_esdl(network), frames)
            done = job().results
            parts = done.results.allocation.consumers["npv"].sum()
            require_equal("The consumers' NPV", parts, done.kpis.totals["npv"][0])
            sides = [job, partial(_allocation, done), partial(_checks, done)]
            sides += [partial(_reading, done, frames, read_pipe_series=on) for on in (True, False)]
            whole, shared, checks, with_pipes, without = (
                run.seconds for run in in_turn(sides, 3 * repeats)
            )
            print(f"All results, {size:,} assets on {shape}")
            show("the job", f"{whole:.2f} s")
            for name, added in (
                ("label and allocation", shared),
                ("the network's checks, with the pipes' series", checks + with_pipes - without),
            ):
                show(name, f"{added:.3f} s")
                show_target("% added", 100 * added / (whole - added), at_most=15)


def money(folder: Path, repeats: int) -> None:
    network = Network(1_000)
    network.connect(0)
    esdl, frames = result_esdl(network), _frames(network)
    # Half of the sources and all consumers come in the first ten years.
    years = (2026 + number % 10 for number in count())
    phased = re.sub(
        r'<asset xsi:type="esdl:(HeatingDemand|ResidualHeatSource)"',
        lambda found: f'{found[0]} commissioningDate="{next(years)}-01-01"',
        esdl,
    )
    sides = [partial(_job, esdl, frames), partial(_job, phased, frames, _PLANNED)]
    plain, planned = in_turn(sides, 3 * repeats)
    print("Money over the years, 1,000 assets")
    show("the job", f"{plain.seconds:.2f} s")
    show("with phases, paths and a loan", f"{planned.seconds:.2f} s")
    show_target("times as long", planned.seconds / plain.seconds, at_most=2)


def comparison(folder: Path, repeats: int) -> None:
    network = Network(1_000)
    network.connect(0)
    yearly = '<profile xsi:type="esdl:SingleValue" name="{}" value="{}"/>'
    design = result_esdl(network, None)
    for asset in network.assets:
        if field := _YEARLY.get(asset.esdl_class):
            opening = re.search(f'<port [^>]*id="{asset.ports[1].id}"[^>]*>', design)
            watts = asset.values(asset.ports[1], field).mean()
            design = (
                design.replace(opening[0], opening[0] + yearly.format(field, watts))
                if opening
                else design
            )
    for number in range(20):
        # More investment, and a lower variable cost, so that the cheapest changes.
        text = re.sub(
            r'(<investmentCosts [^>]*value=")([\d.]+)', partial(_times, 1 + number / 50), design
        )
        text = re.sub(
            r'(<variableOperationalCosts [^>]*value=")([\d.]+)',
            partial(_times, 1 - number / 40),
            text,
        )
        (folder / f"{number}.esdl").write_text(text, encoding="utf-8")
    command = [sys.executable, "-m", "worker", "compare", str(folder), "--format", "json"]
    ranges = ["--range=energy_price=0.5:1.5", "--range=capex=0.8:1.3", "--range=discount_rate=3:8"]
    run = partial(subprocess.run, capture_output=True, check=True)
    sides = [partial(timed, partial(run, command + more)) for more in ([], ranges)]
    plain, ranged = in_turn(sides, repeats)
    chances = [row["chance_cheapest"] for row in json.loads(ranged.results.stdout)["designs"]]
    require_equal("The sum of the chances", sum(chances), 1)
    print("Comparing 20 designs of 1,000 assets")
    show("without ranges, and with 10,000 draws", f"{plain.seconds:.2f} and {ranged.seconds:.2f} s")
    show_target("times as long", ranged.seconds / plain.seconds, at_most=2)


def _times(factor: float, found: re.Match[str]) -> str:
    return f"{found[1]}{float(found[2]) * factor}"


def _frames(network: Network) -> dict[str, pd.DataFrame]:
    return {
        port.id: pd.DataFrame({name: asset.values(port, name) for name in names}, HOURS)
        for asset in network.assets
        for port in asset.ports
        if (names := asset.used_fields(port))
    }


def _job(esdl: str, frames: dict[str, pd.DataFrame], parameters: Parameters | None = None) -> Run:
    def work() -> Evaluation:
        evaluation = evaluate(esdl, parameters, frames=frames)
        evaluation.to_esdl()
        return evaluation

    return timed(work)


def _allocation(done: Evaluation) -> Run:
    # The table of ports is made on its first use, and then kept.
    vars(done.kpis.system).pop("ports", None)
    return timed(lambda: (heat_label(done.kpis, Findings()), allocate(done.kpis)))


def _checks(done: Evaluation) -> Run:
    def work() -> None:
        pipes = read_pipes(done.document, done.inventory, done.kpis.system, Findings())
        demand = demand_of(done.series, done.kpis.yearly)
        check_network(
            done.kpis, networks_of(done.kpis, pipes, done.series.peaks, demand), Findings()
        )

    return timed(work)


def _reading(done: Evaluation, frames: dict[str, pd.DataFrame], *, read_pipe_series: bool) -> Run:
    system, profiles = read_design(done.document, done.inventory, None, Findings())
    supplied, budget = SuppliedSeries(), SampleBudget(Limits().max_samples)
    supplied.add_frames(by_owner(frames), profiles, Findings())
    given = system, profiles, supplied, DatabaseAccess(), budget, Findings(), lambda share: None
    return timed(lambda: gather_series(*given, with_sums=True, with_pipes=read_pipe_series))
