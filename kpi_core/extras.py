"""Packages that only some users need, and that are installed as extras."""

from importlib import import_module
from types import ModuleType

from kpi_core.findings import KpiError


class MissingExtraError(KpiError, ImportError):
    pass


def from_extra(extra: str, module: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            "extra_missing",
            f"{module} cannot be imported. Install the extra '{extra}', by running "
            f'pip install ".[{extra}]" in a checkout of omotes-kpi-worker.',
        ) from error
