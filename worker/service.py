"""What the worker and the relay both set up before they take messages."""

import gc
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.resources import files
from typing import Any

from lxml import etree

from kpi_core.esdl_io.schema import describe_all_classes
from kpi_core.evaluate import evaluate
from worker.health import Health, serve_health
from worker.logs import log_json_to_stderr
from worker.metrics import Metrics
from worker.orchestrator.loadable import load_obstacles
from worker.settings import ServiceSettings

MOST_INTERRUPTIONS = 3
"""A message that was in hand at this many crashes is taken to be their cause."""

_LOADED_ON_FIRST_USE = (
    "kpi_core.series.databases.influx.reader",
    "kpi_core.series.databases.postgres.reader",
    "numpy.ma",
)


def start_service(settings: ServiceSettings, outcomes: Iterable[str]) -> tuple[Health, Metrics]:
    log_json_to_stderr(settings.log_level)
    health, metrics = Health(), Metrics(outcomes)
    serve_health(settings, health, metrics)
    prepare_for_jobs()
    return health, metrics


def prepare_for_jobs() -> None:
    """What is done once here need not be done again in each job's fork."""
    describe_all_classes()
    with _without("pandas"):
        for module in _LOADED_ON_FIRST_USE:
            import_module(module)
    _rehearse()
    # All of this lives until the end, so searching it for garbage is time lost.
    gc.freeze()


@contextmanager
def _without(package: str) -> Iterator[None]:
    """`influxdb` loads pandas if it can, which is 40 MB for a client that we do not use."""
    modules: dict[str, Any] = sys.modules
    modules.setdefault(package, None)
    try:
        yield
    finally:
        if modules[package] is None:
            del modules[package]


def _rehearse() -> None:
    """Python, numpy and pydantic all prepare things on first use, which a fork would forget."""
    example = etree.fromstring((files("worker.demo") / "riverside.esdl").read_bytes())
    etree.strip_elements(example, "profile")
    document = evaluate(etree.tostring(example)).annotated()
    list(load_obstacles(document, ()))
