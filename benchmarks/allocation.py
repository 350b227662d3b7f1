"""What the label, the allocation and the pipe loss add to a job, on a chain and on a grid."""

from collections.abc import Sequence
from functools import partial
from math import isqrt
from pathlib import Path

import pandas as pd

from benchmarks.measure import Run, in_turn, require_equal, show, show_target, timed
from benchmarks.network import HOURS, Network
from benchmarks.network_esdl import result_esdl
from kpi_core.evaluate import evaluate, with_results
from kpi_core.evaluation import Evaluation
from kpi_core.findings import Findings


def allocation(folder: Path, sizes: Sequence[int], repeats: int) -> None:
    """From frames, which is the shortest job that has series."""
    for size in sizes:
        network = Network(size)
        frames = {
            port.id: pd.DataFrame({name: asset.values(port, name) for name in names}, HOURS)
            for asset in network.assets
            for port in asset.ports
            if (names := asset.used_fields(port))
        }
        for shape, width in (("one chain of pipes", 0), ("a grid", isqrt(size // 3))):
            network.connect(width)
            job = partial(_job, result_esdl(network), frames)
            done = job().results
            parts = done.results.allocation.consumers["npv"].sum()
            require_equal("The consumers' NPV", parts, done.kpis.totals["npv"][0])
            whole, added = in_turn([job, partial(_results_again, done)], repeats)
            print(f"All results, {size:,} assets on {shape}")
            show("the job", f"{whole.seconds:.2f} s")
            show("label, allocation and pipe loss", f"{added.seconds:.3f} s")
            show_target(
                "% added", 100 * added.seconds / (whole.seconds - added.seconds), at_most=15
            )


def _job(esdl: str, frames: dict[str, pd.DataFrame]) -> Run:
    def work() -> Evaluation:
        evaluation = evaluate(esdl, frames=frames)
        evaluation.to_esdl()
        return evaluation

    return timed(work)


def _results_again(done: Evaluation) -> Run:
    # The table of ports is made for the allocation alone, and then kept.
    del vars(done.kpis.system)["ports"]
    design = done.kpis, done.parameters, done.document, done.inventory
    return timed(lambda: with_results(*design, Findings()))
