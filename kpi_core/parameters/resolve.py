"""The parameters from every place that can set them, merged into those of one calculation."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from kpi_core.findings import Findings, InputError
from kpi_core.parameters import DEFAULT_SET, Limits, Parameters, problem_with
from kpi_core.parameters.parse_numbers import as_typed, unit_of
from kpi_core.parameters.sets import load_set, path_problem
from kpi_core.text import printable

GIVEN, RECORDED, DESIGN, VARIABLE, DEFAULT = (
    "a flag or job parameter",
    "the job that made this result",
    "the design",
    "a variable",
    "default",
)
_IN_A_WORD = {
    GIVEN: "flag",
    RECORDED: "job",
    DESIGN: "design",
    VARIABLE: "variable",
    DEFAULT: "default",
}
_IN_VAIN = (
    "Nothing with a series takes that energy, or its carrier's own {} goes first without "
    "prefer_parameters."
)


@dataclass(frozen=True)
class ResolvedParameters:
    parameters: Parameters
    name: str
    """Of the set: `nl-2026`, `none`, or `nl-2026 + ours.toml` with a user's file."""
    assumed: frozenset[str]
    """The parameters whose value comes from the set."""
    shipped: frozenset[str]
    """Those of them that are not from the user's own file."""
    sources: Mapping[str, str]
    """For every parameter: the place that set it, or the source that the set gives."""

    @property
    def chosen(self) -> list[str]:
        """The parameters that someone has set."""
        return [
            n for n, source in self.sources.items() if source != DEFAULT and n not in self.assumed
        ]

    def place_of(self, name: str) -> str:
        """In one word, or the name of the set."""
        if name in self.assumed:
            return self.name.partition(" + ")[0 if name in self.shipped else -1]
        return _IN_A_WORD[self.sources[name]]

    def worded(self, names: Iterable[str]) -> str:
        """As in 'gas_emission_factor 202.5 kg/MWh, pump_efficiency 0.5'."""
        fields, values = Parameters.model_fields, dict(self.parameters)
        return ", ".join(
            f"{name} {as_typed(values[name])} {unit_of(fields[name])}".strip() for name in names
        )

    def report(self, unused: Collection[str], findings: Findings) -> None:
        """One note for all that the set has supplied, and one for each price or factor in vain."""
        if used := [name for name in self.sources if name in self.assumed and name not in unused]:
            findings.info(
                "assumptions_used",
                f"Assumed from {self.name}: {self.worded(used)}. For other values, use a flag, "
                "a file of assumptions, or an EnergyMarket 'KPI assumptions' in the design.",
            )
        for name in self.chosen:
            if name in unused and (what := name.rpartition("_")[2]) in ("price", "factor"):
                reason = _IN_VAIN.format(what)
                reason *= name.startswith(("gas", "electricity"))
                value = as_typed(getattr(self.parameters, name))
                message = f"{name} is {value}, and changes no total. {reason}"
                findings.info("parameter_unused", message.strip())


def resolve(
    given: Parameters | None,
    variables: Parameters | None,
    limits: Limits,
    findings: Findings,
    in_design: Iterable[tuple[str, str]] = (),
    recorded: Iterable[tuple[str, str]] = (),
    *,
    lenient: bool = False,
) -> ResolvedParameters:
    """Each parameter from the first place that has it: given, recorded, design, variable, set.

    `in_design` and `recorded` are names and texts from the ESDL. A bad one is an InputError or,
    if `lenient`, a warning.
    """
    design = _usable(in_design, limits, findings, lenient)
    # A record cannot tell a default from a choice, and a default would hide every other place.
    job = _usable(recorded, limits, findings, lenient).items()
    chosen = {name: value for name, value in job if value != getattr(Parameters(), name)}
    places = {VARIABLE: _set_in(variables), DESIGN: design, RECORDED: chosen, GIVEN: _set_in(given)}
    values = {name: value for stated in places.values() for name, value in stated.items()}
    sources = {name: place for place, stated in places.items() for name in stated}
    for name, value in design.items():
        if values[name] != value:
            findings.info(
                "parameter_ignored",
                f"The design's {name} of {as_typed(value)} is not used: {as_typed(values[name])} "
                f"comes from {sources[name]}, which goes first.",
            )

    own_set = load_set(str(values.get("assumptions", DEFAULT_SET)))
    if guess := own_set.encoding_guess:
        findings.info("encoding_assumed", f"The assumptions file: {guess} Check its sources.")
    parameters = Parameters.model_validate({**own_set.values, **values})
    limits.check(parameters)
    sources = {**dict.fromkeys(Parameters.model_fields, DEFAULT), **own_set.sources, **sources}
    assumed = frozenset(own_set.values.keys() - values)
    return ResolvedParameters(parameters, own_set.name, assumed, assumed & own_set.shipped, sources)


def _set_in(parameters: Parameters | None) -> dict[str, object]:
    return parameters.model_dump(exclude_unset=True, exclude_none=True) if parameters else {}


def _usable(
    stated: Iterable[tuple[str, str]], limits: Limits, findings: Findings, lenient: bool
) -> dict[str, object]:
    values: dict[str, object] = {}
    for name, text in stated:
        problem = path_problem(text) if name == "assumptions" else problem_with(name, text, limits)
        if not problem:
            value = getattr(Parameters.model_validate({name: text}), name)
            if values.setdefault(name, value) == value:
                continue
            problem = f"{name} is given twice, with different values"
        message = f"In the design's KPI assumptions, {problem}. Correct it."
        if not lenient:
            raise InputError("parameter_invalid", message)
        findings.warn("parameter_ignored", f"{message} It is not used.")
    return values


def _in_toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{year} = {amount!r}' for year, amount in value.items())} }}"
    return "" if value is None else json.dumps(value, ensure_ascii=False)


def as_toml(resolved: ResolvedParameters) -> str:
    """Defaults are comments, so that using the file as it is changes nothing."""
    blocks = [f"# In force: {resolved.name}. Save this, edit it, and name it in --assumptions.\n"]
    for name, field in Parameters.model_fields.items():
        if name == "assumptions":
            continue
        value, source = getattr(resolved.parameters, name), resolved.sources[name]
        line = f"{name} = {_in_toml(value)}".strip()
        if source == DEFAULT:
            line = f"# {line}"
        else:
            line += f"\nsources.{name} = {json.dumps(printable(source), ensure_ascii=False)}"
        blocks.append(f"# {field.title}: {field.description}\n{line}\n")
    return "\n".join(blocks)
