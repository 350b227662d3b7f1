"""A job's parameters and a command's flags, on top of the defaults."""

from collections.abc import Mapping

from pydantic import ValidationError

from kpi_core.findings import InputError
from kpi_core.parameters import Parameters
from kpi_core.typed import reason_in


def with_overrides(defaults: Parameters, given: Mapping[str, object]) -> Parameters:
    """The defaults, changed by those of `given` that are parameters and have a value."""
    overrides = {k: v for k, v in given.items() if k in Parameters.model_fields and v is not None}
    try:
        return Parameters.model_validate(defaults.model_dump() | overrides)
    except ValidationError as error:
        problems = "; ".join(
            f"{item['loc'][0]} is {item['input']!r:.60}: {reason_in(item['msg'])}"
            for item in error.errors()
        )
        raise InputError("parameter_invalid", f"The parameter {problems}. Correct it.") from error
