"""Loading an ESDL file, string or pyesdl object."""

import logging
from pathlib import Path
from typing import Any

from kpi_core.series.supplied import by_owner
from kpi_core.text import read_at_most
from kpicalculator._bridge.errors import WrongTypeError, translated
from kpicalculator._bridge.frames import Frames, as_frames, checked_frames
from kpicalculator._bridge.origin import LIMITS, Origin, load, parsed
from kpicalculator._bridge.pyesdl_objects import as_text
from kpicalculator._bridge.to_model import energy_system
from kpicalculator.adapters.base_adapter import BaseAdapter, ValidationResult
from kpicalculator.adapters.common_model import EnergySystem
from kpicalculator.exceptions import KpiCalculatorError
from kpicalculator.security.credential_manager import CredentialManager, database_access

logger = logging.getLogger(__name__)


class EsdlAdapter(BaseAdapter):
    def __init__(self, credential_manager: CredentialManager | None = None) -> None:
        self.credential_manager = credential_manager

    def load_data(
        self,
        source: str | Path,
        time_series_file: str | Path | None = None,
        timeseries_dataframes: Frames | None = None,
        use_database_profiles: bool = True,
    ) -> EnergySystem:
        origin = self._load(
            _content(source), timeseries_dataframes, use_database_profiles, time_series_file
        )
        return energy_system(origin, Path(source).stem, esdl_file=str(source))

    def load_from_string(
        self,
        esdl_string: str,
        timeseries_dataframes: Frames | None = None,
        use_database_profiles: bool = False,
    ) -> EnergySystem:
        origin = self._load(esdl_string, timeseries_dataframes, use_database_profiles)
        return energy_system(origin, origin.name or "esdl_from_string", esdl_source="string")

    def load_from_esdl_object(
        self,
        es: Any,
        timeseries_dataframes: Frames | None = None,
        use_database_profiles: bool = False,
    ) -> EnergySystem:
        system = self.load_from_string(as_text(es), timeseries_dataframes, use_database_profiles)
        system.esdl_energy_system = es
        return system

    def validate_source(self, source: str) -> ValidationResult:
        try:
            with translated():
                parsed(_content(source)).top_area()
        except KpiCalculatorError as error:
            return ValidationResult(False, [str(error)])
        return ValidationResult(True)

    def get_supported_source_type(self) -> str:
        return "esdl"

    def get_supported_parameters(self) -> list[str]:
        return ["time_series_file", "timeseries_dataframes", "use_database_profiles"]

    def _load(
        self,
        esdl: str | bytes,
        frames: Frames | None,
        use_databases: bool,
        file: str | Path | None = None,
    ) -> Origin:
        validation = ValidationResult(True)
        frames = checked_frames(as_frames(frames), validation)
        for message in (*validation.errors, *validation.warnings):
            logger.warning("%s", message)
        databases = database_access(self.credential_manager) if use_databases else None
        return load(esdl, by_owner(frames), file, databases).detached()


def _content(path: str | Path) -> bytes:
    if not isinstance(path, str | Path):
        raise WrongTypeError(f"source must be a str or a Path, not {type(path).__name__}.")
    with translated():
        return read_at_most(Path(path), LIMITS.max_esdl_bytes + 1)
