"""Our entry in the orchestrator's workflow file."""

from collections.abc import Sequence
from typing import Any

from kpi_core.parameters import Parameters

# A client has to send every parameter that is declared, so few are.
DECLARED_BY_DEFAULT = ("system_lifetime", "discount_rate")

_TYPES = {"number": "float", "boolean": "boolean", "string": "string"}


def workflow_entry(
    task_type: str, defaults: Parameters, limit: float, names: Sequence[str]
) -> dict[str, Any]:
    """An entry for the orchestrator's workflow file. `limit` is the longest system lifetime."""
    schemas = Parameters.model_json_schema()["properties"]
    schemas["system_lifetime"]["maximum"] = limit
    return {
        "workflow_type_name": task_type,
        "workflow_type_description_name": "KPI calculator",
        "workflow_parameters": [
            _declaration(name, schemas[name], getattr(defaults, name)) for name in names
        ],
    }


def _declaration(name: str, schema: dict[str, Any], default: object) -> dict[str, Any]:
    schema = schema | schema.get("anyOf", [{}])[0]
    bounds = {
        "minimum": ("minimum", "exclusiveMinimum", "ge", "gt"),
        "maximum": ("maximum", "le"),
    }
    declaration = {
        "parameter_type": _TYPES[schema["type"]],
        "key_name": name,
        "title": schema["title"],
        "description": schema["description"],
        "default": default,
        "enum_options": [{"key_name": v, "display_name": v.title()} for v in schema.get("enum", [])]
        or None,
    } | {
        bound: next((float(schema[key]) for key in keys if key in schema), None)
        for bound, keys in bounds.items()
    }
    return {key: value for key, value in declaration.items() if value is not None}
