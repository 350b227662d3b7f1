"""Series on their own, under keys of the form `asset id|field`."""

import logging
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from kpi_core.esdl_io.read.design import ids_and_names
from kpi_core.findings import Findings, Severity, listing
from kpi_core.model.profiles import Column
from kpi_core.series.budget import SampleBudget
from kpi_core.series.files.owners import Owners
from kpi_core.series.supplied import SuppliedSeries, frame_columns
from kpicalculator._bridge.errors import BadInputError, translated
from kpicalculator._bridge.frames import Frames, as_frames, checked_frames, report_faults
from kpicalculator._bridge.origin import LIMITS, load, parsed
from kpicalculator._bridge.pyesdl_objects import as_text
from kpicalculator._bridge.series import chosen_series, shown_column
from kpicalculator._bridge.to_core import origin_of
from kpicalculator.adapters.base_adapter import ValidationResult
from kpicalculator.adapters.common_model import EnergySystem, TimeSeries
from kpicalculator.exceptions import KpiCalculatorError
from kpicalculator.security.credential_manager import CredentialManager, database_access

logger = logging.getLogger(__name__)

_Series = dict[str, TimeSeries]


class TimeSeriesManager:
    def __init__(self, credential_manager: CredentialManager | None = None) -> None:
        self.credential_manager = credential_manager

    def load_time_series(
        self,
        energy_system: Any,
        timeseries_dataframes: Frames | None = None,
        xml_file: str | Path | None = None,
        source_priority: list[str] | None = None,
    ) -> tuple[dict[str, TimeSeries], ValidationResult]:
        """Those of the first source that has any. `energy_system` is pyesdl's or the common one.

        A source that fails is recorded and passed over. That raises only if none is left.
        """
        frames, validation = as_frames(timeseries_dataframes), ValidationResult(True)
        sources: dict[str, Callable[[], _Series]] = {
            "dataframes": lambda: _from_frames(energy_system, frames, validation),
            "database": lambda: self._from_profiles(energy_system, validation),
            "xml": lambda: _from_file(energy_system, xml_file, validation),
            "empty": dict,
        }
        if unknown := [name for name in source_priority or () if name not in sources]:
            raise BadInputError(f"The source {unknown[0]!r} is none of {', '.join(sources)}.")
        has_failed = False
        for name in source_priority or sources:
            try:
                series = sources[name]()
            except KpiCalculatorError as error:
                validation.add_error(str(error))
                has_failed = True
                continue
            if series or name == "empty":
                break
        else:
            if has_failed:
                raise BadInputError(" ".join(validation.errors))
            series = {}
        for message in (*validation.errors, *validation.warnings):
            logger.warning("%s", message)
        return series, validation

    def _from_profiles(self, system: Any, validation: ValidationResult) -> _Series:
        if (esdl := _esdl_of(system)) is None:
            return {}
        origin = load(esdl, {}, None, database_access(self.credential_manager))
        unread = ("host_not_allowed", "profile_unreadable", "series_unusable")
        validation.warnings += [item.message for item in origin.findings if item.code in unread]
        with translated():
            return {
                f"{key}|{name}": shown.as_time_series()
                for key, position in origin.positions.items()
                for name, shown in chosen_series(origin, position)
            }


def _esdl_of(system: Any) -> str | bytes | None:
    if not isinstance(system, EnergySystem):
        return as_text(system)
    if origin := origin_of(system):
        return origin.esdl
    return None if system.esdl_energy_system is None else as_text(system.esdl_energy_system)


def _owners(system: Any) -> Owners:
    with translated():
        if (esdl := _esdl_of(system)) is None:
            return Owners((asset.id, asset.name) for asset in system.assets)
        return Owners(ids_and_names(parsed(esdl)))


def _from_frames(system: Any, frames: Frames, validation: ValidationResult) -> _Series:
    checked = checked_frames(frames, validation)
    report_faults(frames, checked, validation)
    # Frames need no system, so one that cannot be read only leaves their ids unchecked.
    with suppress(KpiCalculatorError):
        if checked and (unknown := checked.keys() - _owners(system).ids):
            ids = listing(sorted(map(str, unknown)), most=10)
            validation.add_warning(f"Unknown assets: no asset or port has the id {ids}.")
    return _keyed(column for item in checked.items() for column in frame_columns(*item))


def _from_file(system: Any, file: str | Path | None, validation: ValidationResult) -> _Series:
    if file is None:
        return {}
    given, findings, owners = SuppliedSeries(), Findings(), _owners(system)
    with translated():
        budget = SampleBudget(LIMITS.max_samples)
        given.add_files(file, owners, LIMITS.max_series_file_bytes, budget, findings)
    validation.warnings += [
        item.message for item in findings.summarised() if item.severity is Severity.WARNING
    ]
    return _keyed(column for owner in sorted(owners.ids) for column in given.columns(owner))


def _keyed(columns: Iterable[Column]) -> _Series:
    with translated():
        return {
            f"{column.owner}|{column.name}": shown.as_time_series()
            for column in columns
            if (shown := shown_column(column))
        }
