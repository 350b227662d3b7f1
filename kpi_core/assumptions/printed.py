"""The values in force, as the text of an assumptions file."""

import json

from kpi_core.assumptions.in_force import DEFAULT, InForce
from kpi_core.parameters import Parameters
from kpi_core.text import printable


def as_toml(in_force: InForce) -> str:
    """Defaults are comments, so that using the file as it is changes nothing."""
    blocks = [f"# In force: {in_force.name}. Save this, edit it, and name it in --assumptions.\n"]
    for name, field in Parameters.model_fields.items():
        if name == "assumptions":
            continue
        value, source = getattr(in_force.parameters, name), in_force.sources[name]
        line = f"{name} = {'' if value is None else json.dumps(value, ensure_ascii=False)}".strip()
        if source == DEFAULT:
            line = f"# {line}"
        else:
            line += f"\nsources.{name} = {json.dumps(printable(source), ensure_ascii=False)}"
        blocks.append(f"# {field.title}: {field.description}\n{line}\n")
    return "\n".join(blocks)
