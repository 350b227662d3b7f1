"""One job in a fresh process. It prints its time, its memory and its results as JSON.

kpi-calculator's interpreter runs this file too, so it imports nothing of ours at the top.
"""

import json
import logging
import re
import sys
import time
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from typing import Any

Job = Callable[[], tuple[Any, str]]


def from_frame(folder: Path) -> Job:
    import numpy as np
    import pandas as pd

    from kpicalculator import build_esdl_string_with_kpis, calculate_kpis_from_simulator

    esdl = (folder / "result.esdl").read_text(encoding="utf-8")
    values = np.load(folder / "values.npy")
    labels = [tuple(label) for label in json.loads((folder / "labels.json").read_text())]
    hours = pd.date_range("2019-01-01", periods=values.shape[1], freq="h")
    # Joined from a frame for each port, so that it is not one block of memory.
    parts = (
        pd.DataFrame({labels[n]: values[n] for n in columns}, hours)
        for _, columns in groupby(range(len(labels)), lambda n: labels[n][0])
    )
    frame = pd.concat(parts, axis="columns")

    def job() -> tuple[Any, str]:
        results = calculate_kpis_from_simulator(frame, esdl)
        return results, build_esdl_string_with_kpis(esdl, results)

    return job


def from_database(folder: Path) -> Job:
    from kpi_core.evaluate import evaluate
    from kpi_core.output.json_result import system_json
    from worker.service import prepare_for_jobs
    from worker.settings import CalculationSettings

    prepare_for_jobs()
    settings = CalculationSettings.from_environment()

    def job() -> tuple[Any, str]:
        evaluation = evaluate(
            (folder / "result.esdl").read_bytes(), settings.defaults, databases=settings.databases
        )
        return system_json(evaluation.results), evaluation.to_esdl()

    return job


def _megabytes(name: str) -> float:
    [kilobytes] = re.findall(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kilobytes) * 1024 / 1e6


def main(source: str, folder: Path) -> None:
    logging.disable()
    job = {"frame": from_frame, "database": from_database}[source](folder)
    # This makes Linux forget the peak so far.
    Path("/proc/self/clear_refs").write_text("5")
    before, started = _megabytes("VmRSS"), time.perf_counter()
    results, annotated = job()
    seconds, peak = time.perf_counter() - started, _megabytes("VmHWM")
    if "Net Present Value" not in annotated:
        sys.exit("The ESDL has no KPIs.")
    measured = {"seconds": seconds, "peak_mb": peak, "added_mb": peak - before}
    print(json.dumps(measured | {"results": results}))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
