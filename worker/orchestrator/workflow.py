"""Our entry in the orchestrator's workflow file."""

from collections.abc import Sequence
from typing import Any

from kpi_core.findings import listing
from kpi_core.parameters import Parameters
from kpi_core.parameters.parse_numbers import as_typed
from kpi_core.parameters.sets import SET_NAMES, set_named

# A client has to send every parameter that is declared, so few are.
DECLARED_BY_DEFAULT = ("system_lifetime", "discount_rate")

# The platform has no lists or paths, so they travel as text.
_TYPES = {"number": "float", "array": "string"}


def workflow_entry(
    task_type: str, defaults: Parameters, limit: float, names: Sequence[str]
) -> dict[str, Any]:
    """An entry for the orchestrator's workflow file. `limit` is the longest system lifetime."""
    schemas = defaults.model_json_schema()["properties"]
    schemas["system_lifetime"]["maximum"] = limit
    # A job can name no file.
    schemas["assumptions"] |= {"enum": SET_NAMES, "description": "For what nothing else sets."}
    values = dict(defaults) | {"assumptions": set_named(defaults.assumptions)}
    return {
        "workflow_type_name": task_type,
        "workflow_type_description_name": "KPI calculator",
        "workflow_parameters": [_declaration(name, schemas[name], values[name]) for name in names],
    }


def why_not_offered(name: str, offered: Sequence[str]) -> str:
    return (
        f"The orchestrator has no workflow '{name}', only: {listing(offered, 20) or 'none'}. Add "
        "the output of `omotes-kpi workflow-config` to its workflow file, or set KPI_TASK_TYPE."
    )


def as_sent(value: object) -> object:
    """A parameter's value in a type that the platform has."""
    return as_typed(value) if isinstance(value, tuple | dict) else value


def _declaration(name: str, schema: dict[str, Any], default: object) -> dict[str, Any]:
    schema = schema | schema.get("anyOf", [{}])[0]
    if isinstance(default, dict):
        schema = {"type": "string", "title": schema["title"], "description": schema["description"]}
    number = int if schema["type"] == "integer" else float
    bounds = {
        "minimum": ("minimum", "exclusiveMinimum", "ge", "gt"),
        "maximum": ("maximum", "le"),
    }
    declaration = {
        "parameter_type": _TYPES.get(schema["type"], schema["type"]),
        "key_name": name,
        "title": schema["title"],
        "description": schema["description"],
        "default": as_sent(default),
        "enum_options": [{"key_name": v, "display_name": v.title()} for v in schema.get("enum", [])]
        or None,
    } | {
        bound: next((number(schema[key]) for key in keys if key in schema), None)
        for bound, keys in bounds.items()
    }
    return {key: value for key, value in declaration.items() if value is not None}
