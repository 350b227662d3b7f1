"""A job's parameters or a command's flags, as Parameters in which only those are set."""

from collections.abc import Mapping

from kpi_core.findings import InputError
from kpi_core.parameters import Parameters, problem_with
from kpi_core.parameters.sets import path_problem


def given_parameters(given: Mapping[str, object], *, may_name_file: bool) -> Parameters:
    """Those of `given` that are parameters and have a value."""
    # A client has to send every declared parameter, so an empty text stands for none.
    stated = {
        k: v for k, v in given.items() if k in Parameters.model_fields and v not in (None, "")
    }
    problems = [problem_with(name, value) for name, value in stated.items()]
    if "assumptions" in stated and not may_name_file:
        problems.append(path_problem(stated["assumptions"]))
    if found := "; ".join(filter(None, problems)):
        raise InputError("parameter_invalid", f"The parameter {found}. Correct it.")
    return Parameters.model_validate(stated)
