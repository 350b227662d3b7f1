"""KPIs of an ESDL energy system. docs/library.md lists the names that are public."""

from importlib import import_module

__version__ = "0.1.0"


def __getattr__(name: str) -> object:
    """`evaluate` and `Parameters`, on first use: `--help` must not wait for numpy."""
    if name == "evaluate":
        return import_module("kpi_core.evaluate")
    if name == "Parameters":
        return import_module("kpi_core.parameters").Parameters
    raise AttributeError(f"module 'kpi_core' has no attribute {name!r}")
