"""The KPI that records the parameters behind the others: making it, and reading it back."""

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.write.annotate import KPI_CALCULATOR_NAMES, Distribution
from kpi_core.parameters import NO_SET, Parameters

NAME = "Parameters [-]"

# Stored results are read back by these.
_LABELS = {
    "system_lifetime": "System lifetime (years)",
    "discount_rate": "Discount rate (%)",
    "round_up_replacement": "Whole replacements",
}
_BY_KPICALCULATOR = "Given to kpicalculator for the energy system {}"


def record(parameters: Parameters | None, set_name: str) -> Distribution:
    """A distribution, since the dashboard shows no text. So the set's name is a label."""
    values = {label: getattr(parameters, name) for name, label in _LABELS.items() if parameters}
    return Distribution(
        NAME, {"physicalQuantity": "COEFFICIENT"}, values | {f"Assumptions: {set_name}": 1}
    )


def kpicalculators_record(parameters: Parameters | None, document: Document) -> Distribution:
    """It names the system's id. Each job gives a new one, so a later job's result ignores it."""
    entry = record(parameters, NO_SET)
    return entry._replace(unit={**entry.unit, "description": _signature(document)})


def recorded_parameters(document: Document) -> list[tuple[str, str]]:
    """As names and texts, those that kpicalculator has recorded for this very result."""
    found = document.top_area().iterfind("{*}KPIs/{*}kpi/{*}quantityAndUnit")
    values = {
        item.get("label"): item.get("value", "0").removesuffix(".0")
        for unit in found
        if unit.get("description") == _signature(document)
        for item in unit.iterfind("../{*}distribution/{*}stringItem")
    }
    return [(name, values[label]) for name, label in _LABELS.items() if label in values]


def has_kpis_of_unknown_parameters(document: Document) -> bool:
    """Whether annotating would replace KPIs whose parameters are not recorded for this result."""
    names = {kpi.get("name") for kpi in document.top_area().iterfind("{*}KPIs/{*}kpi")}
    return bool(names & KPI_CALCULATOR_NAMES) and not recorded_parameters(document)


def _signature(document: Document) -> str:
    return _BY_KPICALCULATOR.format(document.root.get("id", ""))
