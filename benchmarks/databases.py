"""A result ESDL and its database to an annotated ESDL, beside the bare queries."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from benchmarks import bare
from benchmarks.measure import Run, in_turn, one_job, require_equal, show, show_target, timed
from benchmarks.network import Network
from benchmarks.network_esdl import result_esdl
from benchmarks.stores import load_influx, load_postgres
from kpi_core.model.profiles import Engine
from tests.support.postgres import private_postgres
from worker.demo.servers import private_influxdb


def influxdb(folder: Path, sizes: Sequence[int], repeats: int) -> None:
    runs: list[Run] = []
    for network in map(Network, sizes):
        with private_influxdb(folder / str(network.size)) as server:
            load_influx(server, network)
            esdl = result_esdl(network, Engine.INFLUXDB, server.port)
            queries = [bare.influx_sums, *([] if runs else [bare.influx_raw])]
            beside = [partial(query, server, network) for query in queries]
            print(f"From InfluxDB, {network.size:,} assets")
            runs.append(_measure(network, esdl, folder, server.variables, beside, repeats))
    _show_growth(runs, sizes)


def postgresql(folder: Path, sizes: Sequence[int], repeats: int) -> None:
    runs = []
    for network in map(Network, sizes):
        with private_postgres() as server:
            load_postgres(server, network)
            esdl = result_esdl(network, Engine.POSTGRESQL, server.port)
            beside = [partial(bare.postgres_sums, server, network)]
            print(f"From PostgreSQL, {network.size:,} assets")
            runs.append(_measure(network, esdl, folder, server.variables, beside, repeats))
    _show_growth(runs, sizes)


def _measure(
    network: Network,
    esdl: str,
    folder: Path,
    variables: Mapping[str, str],
    beside: Sequence[Callable[[], None]],
    repeats: int,
) -> Run:
    """`beside` has the aggregate queries, and may have the raw ones."""
    (folder / "result.esdl").write_text(esdl, encoding="utf-8")
    others = [partial(timed, work) for work in [lambda: bare.parse_and_write(esdl), *beside]]
    jobs = (
        partial(one_job, "database", folder, {**variables, "KPI_READ_PIPE_SERIES": choice})
        for choice in ("true", "false")
    )
    ours, without_pipes, lxml, sums, *raw = in_turn([*jobs, *others], repeats)
    require_equal("The consumption", ours.results["energy"]["consumption"], network.consumption)
    show("ours", f"{ours.seconds:.2f} s, {ours.peak_mb:,.0f} MB in all")
    show("with read_pipe_series off", f"{without_pipes.seconds:.2f} s")
    show("bare aggregates, and lxml parse and write", f"{sums.seconds:.2f} + {lxml.seconds:.2f} s")
    show_target("times as long", ours.seconds / (sums.seconds + lxml.seconds), at_most=1.5)
    for run in raw:
        show("raw series, one query each", f"{run.seconds:.1f} s")
        show_target("times as fast", run.seconds / ours.seconds, at_least=5)
    return ours


def _show_growth(runs: Sequence[Run], sizes: Sequence[int]) -> None:
    for run, size in zip(runs[1:], sizes[1:], strict=True):
        growth, allowed = run.seconds / runs[0].seconds, 1.2 * size / sizes[0]
        show_target(f"times as long as {sizes[0]:,} assets", growth, at_most=allowed)
        show_target("MB", run.peak_mb, at_most=1000)
