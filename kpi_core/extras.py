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
            f'pip install "{_project_folder()}[{extra}]" in a checkout of omotes-kpi-worker.',
        ) from error


def _project_folder() -> str:
    """That of the installed distribution, since the other one would overwrite its files."""
    # It is slow to import.
    from importlib.metadata import distributions

    return "./packaging/library" if list(distributions(name="omotes-kpi-library")) else "."
