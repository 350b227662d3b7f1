"""`omotes-kpi demo`."""

import signal
import sys
import time
from pathlib import Path

from kpi_core.findings import KpiError
from kpi_core.saving import write_whole
from worker.cli.kpi_table import kpi_table
from worker.cli.outputs import check_output
from worker.cli.terminal import print_findings, print_tables, tell
from worker.demo.processes import StartError
from worker.demo.run import run_in_process, run_through_broker
from worker.demo.servers import missing_programs
from worker.outcome import Outcome


def show_demo(output: Path, in_process: bool) -> None:
    check_output(output, "ESDL")
    # Unwind on SIGTERM and SIGHUP too, or the servers would stay behind.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, frame: sys.exit(128 + number))
    tell("Riverside, a made-up heat network: waste heat, a heat pump, a gas boiler and a tank.")
    outcome = _run(in_process)
    if outcome.esdl is None:
        raise KpiError("demo_failed", "The example job failed.", causes=outcome.findings)
    write_whole(output, outcome.esdl)
    print_tables([kpi_table(outcome.esdl)])
    tell("")
    print_findings(outcome.findings)
    tell(f"The ESDL with its KPIs is in {output.resolve()}")


def _run(in_process: bool) -> Outcome:
    began = time.monotonic()

    def show(event: str) -> None:
        tell(f"  {time.monotonic() - began:5.1f} s  {event}")

    if in_process:
        reason = "As asked"
    elif missing := missing_programs():
        reason = f"Without {' and '.join(missing)} installed"
    else:
        tell("The job goes through a private RabbitMQ and InfluxDB to the real worker.")
        try:
            return run_through_broker(show)
        except StartError as error:
            tell(str(error))
            reason = "Since that did not start"
    tell(f"{reason}, the job runs in this process, with the example's series from a file.")
    return run_in_process(show)
