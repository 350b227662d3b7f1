"""A flag for each parameter, made from the parameter model."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

import typer
from pydantic.fields import FieldInfo

from kpi_core.findings import InputError
from kpi_core.parameters import Limits, Parameters
from kpi_core.typed import choices_of
from worker.job_parameters import with_overrides

Command = TypeVar("Command", bound=Callable[..., None])


def with_parameter_flags(command: Command) -> Command:
    """Replace a command's `**flags` by the flags. One that is not given arrives as None."""
    signature = inspect.signature(command)
    own = [item for item in signature.parameters.values() if item.kind is not item.VAR_KEYWORD]
    flags = [_flag(name, field) for name, field in Parameters.model_fields.items()]
    command.__signature__ = signature.replace(parameters=[*own, *flags])  # type: ignore[attr-defined]
    command.__annotations__ = {item.name: item.annotation for item in (*own, *flags)}
    return command


def parameters_from(
    flags: Mapping[str, object], defaults: Parameters, limits: Limits
) -> Parameters:
    try:
        parameters = with_overrides(defaults, flags)
        limits.check(parameters)
    except InputError as error:
        raise typer.BadParameter(str(error)) from error
    return parameters


def _flag(name: str, field: FieldInfo) -> inspect.Parameter:
    # The model reads the text, so a flag takes the same spellings as a variable.
    is_switch = isinstance(field.default, bool)
    default = "none" if field.default is None else str(field.default).lower()
    option = typer.Option(
        help=f"{field.description} Default: KPI_{name.upper()}, else {default}.",
        metavar=None if is_switch else "|".join(choices_of(field.annotation)) or "NUMBER",
        show_default=False,
    )
    value_type: Any = bool if is_switch else str
    annotation = Annotated[value_type | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
