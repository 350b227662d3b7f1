"""A flag for each parameter, made from the parameter model."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache
from typing import Annotated, Any, TypeVar, cast

import typer
from pydantic.fields import FieldInfo
from typer.core import TyperCommand

from kpi_core.findings import Findings, InputError
from kpi_core.parameters import DEFAULT_SET, QUESTIONS, Limits, Parameters
from kpi_core.parameters.parse_numbers import as_typed, choices_of, kind_of
from kpi_core.parameters.resolve import resolve
from kpi_core.parameters.sets import load_set
from worker.job_parameters import given_parameters

Command = TypeVar("Command", bound=Callable[..., None])

_PLACEHOLDERS = {
    float: "NUMBER",
    int: "INTEGER",
    tuple: "NUMBER,...",
    dict: "NUMBER|YEAR:NUMBER,...",
    str: "TEXT",
}


class GroupedHelp(TyperCommand):
    """Lists each flag under its group, which typer does only in its boxed help."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections = defaultdict(list)
        for item in self.get_params(ctx):
            if record := item.get_help_record(ctx):
                usual = f"{item.param_type_name.title()}s"
                group = getattr(item, "rich_help_panel", None)
                sections[group if isinstance(group, str) else usual].append(record)
        for heading, records in sections.items():
            with formatter.section(heading.removesuffix("?")):
                formatter.write_dl(records)


def with_parameter_flags(command: Command) -> Command:
    """Replace a command's `**flags` by the flags. One that is not given arrives as None."""
    signature = inspect.signature(command)
    declared = [item for item in signature.parameters.values() if item.kind is not item.VAR_KEYWORD]
    flags = _flags(Parameters)
    command.__signature__ = signature.replace(parameters=[*declared, *flags])  # type: ignore[attr-defined]
    command.__annotations__ = {item.name: item.annotation for item in (*declared, *flags)}
    return command


def parameters_from(
    flags: Mapping[str, object], defaults: Parameters, limits: Limits
) -> Parameters:
    """Only what the flags set. A fault in them or in their assumptions shows before any work."""
    try:
        parameters = given_parameters(flags, may_name_file=True)
        resolve(parameters, defaults, limits, Findings())
    except InputError as error:
        raise typer.BadParameter(str(error)) from error
    return parameters


@cache
def _flags(model: type[Parameters]) -> list[inspect.Parameter]:
    rank = {question: at for at, question in enumerate(QUESTIONS)}
    fields = sorted(
        model.model_fields.items(), key=lambda item: rank.get(group_of(item[1]), len(rank))
    )
    assumed = load_set(DEFAULT_SET).values
    return [_flag(name, field, name in assumed) for name, field in fields]


def group_of(field: FieldInfo) -> str:
    return cast(dict[str, str], field.json_schema_extra)["group"]


def _flag(name: str, field: FieldInfo, is_assumed: bool) -> inspect.Parameter:
    # The model reads the text, so a flag takes the same spellings as a variable.
    kind = kind_of(field.annotation)
    default = "that of the assumptions" if is_assumed else as_typed(field.default)
    option = typer.Option(
        help=f"{field.description} Default: KPI_{name.upper()}, else {default}.",
        metavar="|".join(choices_of(field.annotation)) or _PLACEHOLDERS.get(kind),
        rich_help_panel=group_of(field),
        show_default=False,
    )
    value_type: Any = bool if kind is bool else str
    annotation = Annotated[value_type | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
