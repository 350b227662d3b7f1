"""Settings from the environment, checked at start."""

import os
import re
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from kpi_core.findings import InputError, SettingsError
from kpi_core.parameters import Limits, Parameters
from kpi_core.parameters.parse_numbers import TypedModel, reason_in
from kpi_core.parameters.sets import load_set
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

RUN_TASK_TYPES = ("simulator", "grow_simulator", "grow_optimizer_*")

_TASK_TYPE = "kpi_calculator"
_RESULT_QUEUE = "omotes_task_result_events"


def _bare_host(host: str) -> str:
    host = host.strip("[] ")
    if host.count(":") == 1 or not re.fullmatch(r"[\w.:-]+", host):
        raise ValueError("it must be a host's name or address, without a port or a scheme")
    return host


_Name = Annotated[str, Field(min_length=1, max_length=200)]
_Host = Annotated[_Name, AfterValidator(_bare_host)]
_Port = Annotated[int, Field(gt=0, lt=2**16)]
_Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False)]
_LogLevel = Annotated[
    Literal["DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL"],
    BeforeValidator(lambda level: "WARNING" if level.upper() == "WARN" else level),
]


class _Variables(TypedModel):
    """A field that is not given comes from the variable of its name, in any letter case."""

    # Deferred, because a command reads few of these models.
    model_config = ConfigDict(extra="ignore", frozen=True, validate_default=True, defer_build=True)
    prefix: ClassVar[str] = ""

    def __init__(self, /, **given: object) -> None:
        # Compose passes a variable that is not set as an empty one.
        variables = {name.lower(): text for name, text in os.environ.items() if text}
        stated = {
            name: text
            for name in type(self).model_fields
            if (text := variables.get(f"{self.prefix}{name}".lower()))
        }
        super().__init__(**stated | given)


class _ParameterVariables(Parameters, _Variables):
    prefix = "KPI_"


class _LimitVariables(Limits, _Variables):
    prefix = "KPI_"


class BrokerSettings(_Variables):
    rabbitmq_hostname: _Host = "localhost"
    rabbitmq_port: _Port = 5672
    rabbitmq_username: str = "omotes"
    rabbitmq_password: SecretStr = SecretStr("guest")
    rabbitmq_virtualhost: _Name = "omotes_celery"


class ClientSettings(BrokerSettings):
    rabbitmq_virtualhost: _Name = "omotes"
    kpi_task_type: _Name = _TASK_TYPE


class _ClientLogin(_Variables):
    """As the orchestrator names its account towards clients."""

    prefix = "SDK_"
    rabbitmq_username: str | None = None
    rabbitmq_password: SecretStr | None = None
    rabbitmq_virtualhost: _Name = "omotes"


def client_logins() -> list[BrokerSettings]:
    """Where the orchestrator's clients may be. A small platform has one virtual host for all."""
    own, client = read(BrokerSettings), read(_ClientLogin)
    stated = own.model_copy(update=client.model_dump(exclude_none=True))
    return [stated] if client.model_fields_set else [stated, own]


class ServiceSettings(BrokerSettings):
    """What the worker and the relay have in common."""

    log_level: _LogLevel = "INFO"
    kpi_health_host: _Name = "127.0.0.1"
    kpi_health_port: _Port | None = None
    kpi_max_job_bytes: int = Field(default=3_500_000_000, gt=0)
    kpi_too_new_classes: str = ",".join(TOO_NEW_CLASSES)
    kpi_wait_for_orchestrator: bool = False

    @property
    def too_new_classes(self) -> list[str]:
        return _entries(self.kpi_too_new_classes)


class WorkerSettings(ServiceSettings):
    task_result_queue_name: _Name = _RESULT_QUEUE
    task_progress_queue_name: _Name = "omotes_task_progress_events"
    max_tasks_before_restart: int = Field(default=0, ge=0)
    kpi_task_type: _Name = _TASK_TYPE
    kpi_concurrency: int = Field(default=1, gt=0)
    # Under the 30 minutes after which a default RabbitMQ takes a message back.
    kpi_max_job_seconds: _Seconds = 1500.0


class RelaySettings(ServiceSettings):
    kpi_relay_source_queue: _Name = _RESULT_QUEUE
    kpi_relay_target_queue: _Name = f"{_RESULT_QUEUE}_kpi"
    kpi_relay_task_types: str = ",".join(RUN_TASK_TYPES)
    kpi_relay_concurrency: int = Field(default=4, gt=0, le=1000)
    kpi_relay_max_seconds: _Seconds = 60.0

    @field_validator("kpi_relay_target_queue")
    @classmethod
    def _differs_from_source(cls, target: str, info: ValidationInfo) -> str:
        if target == info.data.get("kpi_relay_source_queue"):
            raise ValueError(
                "it is also KPI_RELAY_SOURCE_QUEUE, so results would go round in circles"
            )
        return target

    @property
    def task_types(self) -> list[str]:
        return _entries(self.kpi_relay_task_types)


def _entries(listed: str) -> list[str]:
    return [entry.strip() for entry in listed.split(",")]


@dataclass(frozen=True)
class CalculationSettings:
    defaults: Parameters
    limits: Limits
    databases: DatabaseAccess

    @classmethod
    def from_environment(cls, *, needs_samples: bool = False) -> "CalculationSettings":
        """Unless KPI_DB_SUMS is set, the databases add up series if no samples are needed."""
        adds_up = os.environ.get("KPI_DB_SUMS") or str(not needs_samples)
        databases = DatabaseAccess({**os.environ, "KPI_DB_SUMS": adds_up})
        return cls(default_parameters(), limits(), databases)


def default_parameters() -> Parameters:
    """Its `model_fields_set` holds those that a variable sets."""
    variables = Parameters(**read(_ParameterVariables).model_dump(exclude_unset=True))
    try:
        load_set(variables.assumptions)
    except InputError as error:
        message = f"KPI_ASSUMPTIONS cannot be used. {error}"
        raise SettingsError("setting_invalid", message) from error
    return variables


def limits() -> Limits:
    return read(_LimitVariables)


_SettingsT = TypeVar("_SettingsT", bound=_Variables)


def read(settings: type[_SettingsT]) -> _SettingsT:
    try:
        return settings()
    except ValidationError as error:
        prefix = settings.prefix
        problems = "; ".join(
            f"{prefix}{str(item['loc'][0]).upper()} cannot be used: {reason_in(item['msg'])}"
            for item in error.errors()
        )
        # Not chained: pydantic's own message quotes the values.
        raise SettingsError("setting_invalid", f"{problems}.") from None
