"""Our `kpicalculator` and our command, beside kpi-calculator's."""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import in_turn, median_of, one_job, require_equal, show, show_target, timed
from benchmarks.network import Network
from benchmarks.network_esdl import result_esdl


def frames(folder: Path, peer: Path, repeats: int) -> None:
    for size in (400, 1000):
        network = Network(size)
        _save(network, folder)
        job = partial(one_job, "frame", folder, {})
        sides = [partial(median_of, job, 5), partial(job, str(peer / "bin/python"))]
        ours, theirs = in_turn(sides, repeats)
        _compare(ours.results, theirs.results, network)
        print(f"Simulator frame and ESDL to annotated ESDL, {size:,} assets")
        for name, run in (("ours", ours), ("kpi-calculator", theirs)):
            show(name, f"{run.seconds:.2f} s, {run.added_mb:,.0f} MB above the frame")
        show_target("times as fast", theirs.seconds / ours.seconds, at_least=70)
        show_target("share of its memory", ours.added_mb / theirs.added_mb, at_most=0.1)


def _save(network: Network, folder: Path) -> None:
    frame = network.frame()
    np.save(folder / "values.npy", frame.to_numpy().T)
    (folder / "labels.json").write_text(json.dumps(frame.columns.to_list()))
    (folder / "result.esdl").write_text(result_esdl(network), encoding="utf-8")


def _compare(ours: Any, theirs: Any, network: Network) -> None:
    """kpi-calculator has no consumption, and so no LCOE, and prices the mass flow as energy."""
    for category, capex in theirs["financials"]["capex"].items():
        require_equal(f"The CAPEX of {category}", ours["financials"]["capex"][category], capex)
    fixed = (
        sum(row["fixed_operational_cost"] for row in side["asset_financials"].values())
        for side in (ours, theirs)
    )
    require_equal("The fixed OPEX", *fixed)
    require_equal("The production", ours["energy"]["production"], theirs["energy"]["production"])
    require_equal("The consumption", ours["energy"]["consumption"], network.consumption)


def commands(folder: Path, peer: Path, repeats: int) -> None:
    file, ours = folder / "design.esdl", Path(sys.executable).with_name("omotes-kpi")
    file.write_text(result_esdl(Network(20), engine=None), encoding="utf-8")
    lines: list[list[str | Path]] = [
        [ours, "--help"],
        [ours, "calculate", file],
        [peer / "bin/kpicalculator", file],
    ]
    run = partial(subprocess.run, env={}, capture_output=True, check=True)
    sides = [partial(timed, partial(run, line)) for line in lines]
    helping, calculating, theirs = in_turn(sides, 5 * repeats)
    print("Commands, on a design of 20 assets")
    show("omotes-kpi --help", f"{helping.seconds:.2f} s")
    show("omotes-kpi calculate", f"{calculating.seconds:.2f} s")
    show("kpi-calculator's command", f"{theirs.seconds:.2f} s")
    show_target("times as fast", theirs.seconds / calculating.seconds, at_least=2)
