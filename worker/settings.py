"""Settings from the environment, checked at start."""

import os
from dataclasses import dataclass
from typing import Annotated, Literal, TypeVar

from pydantic import BeforeValidator, Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from kpi_core.findings import SettingsError
from kpi_core.parameters import Limits, Parameters
from kpi_core.series.access import DatabaseAccess

# What pyesdl 25.5.1, in orchestrator 1.2.6, lacks. A test compares this with that version.
TOO_NEW_CLASSES = (
    "Boiler",
    "CompoundCarrier",
    "Furnace",
    "Heater",
    "MeasureGroup",
    "MeasureGroupReference",
    "PipeDiameterConstraint",
    "ProductionPlant",
    "AbstractDataConfiguration.id",
    "Carrier.compoundCarrier",
    "Carrier.profile",
    "CompoundAsset.measures",
    "EnergyAsset.measures",
    "Glazing.measures",
    "Insulation.measures",
    "Plan.KPIs",
    "Plan.costInformation",
    "Plan.geometry",
    "TemplatedAsset.measures",
)

_Name = Annotated[str, Field(min_length=1, max_length=200)]
_LogLevel = Annotated[
    Literal["DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL"],
    BeforeValidator(lambda level: {"WARN": "WARNING"}.get(level.upper(), level.upper())),
]


class _Variables(BaseSettings):
    # Compose passes a variable that is not set as an empty one.
    model_config = SettingsConfigDict(env_ignore_empty=True, extra="ignore", frozen=True)


class _ParameterVariables(Parameters, _Variables):
    model_config = SettingsConfigDict(env_prefix="KPI_")


class _LimitVariables(Limits, _Variables):
    model_config = SettingsConfigDict(env_prefix="KPI_")


class WorkerSettings(_Variables):
    rabbitmq_hostname: _Name = "localhost"
    rabbitmq_port: int = Field(default=5672, gt=0, lt=2**16)
    rabbitmq_username: str = "omotes"
    rabbitmq_password: SecretStr = SecretStr("guest")
    rabbitmq_virtualhost: _Name = "omotes_celery"
    task_result_queue_name: _Name = "omotes_task_result_events"
    task_progress_queue_name: _Name = "omotes_task_progress_events"
    log_level: _LogLevel = "INFO"
    max_tasks_before_restart: int = Field(default=0, ge=0)
    kpi_task_type: _Name = "kpi_calculator"
    kpi_concurrency: int = Field(default=1, gt=0)
    kpi_too_new_classes: str = ",".join(TOO_NEW_CLASSES)
    kpi_wait_for_orchestrator: bool = False

    @property
    def too_new_classes(self) -> list[str]:
        return [name.strip() for name in self.kpi_too_new_classes.split(",")]


@dataclass(frozen=True)
class CalculationSettings:
    defaults: Parameters
    limits: Limits
    databases: DatabaseAccess

    @classmethod
    def from_environment(cls) -> "CalculationSettings":
        return cls(default_parameters(), limits(), DatabaseAccess(os.environ))


def default_parameters() -> Parameters:
    return Parameters(**read(_ParameterVariables).model_dump())


def limits() -> Limits:
    return read(_LimitVariables)


_SettingsT = TypeVar("_SettingsT", bound=BaseSettings)


def read(settings: type[_SettingsT]) -> _SettingsT:
    try:
        return settings()
    except ValidationError as error:
        prefix = settings.model_config.get("env_prefix", "")
        problems = "; ".join(
            f"{prefix}{str(item['loc'][0]).upper()} cannot be used: {item['msg'].lower()}"
            for item in error.errors()
        )
        # Not chained: pydantic's own message quotes the values.
        raise SettingsError("setting_invalid", f"{problems}.") from None
