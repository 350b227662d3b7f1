"""A sensitivity analysis, from its JSON, as labels and tables of text."""

from kpi_core.model.results import Json
from kpi_core.report.business import differs
from kpi_core.report.text_table import Table, figure

_RANGE_LABELS = {
    "discount_rate": ("Discount rate", "{low:g} to {high:g} %"),
    "system_lifetime": ("System lifetime", "{low:.4g} to {high:.4g} years"),
    "technical_lifetime": ("Assets' lifetimes", "{less:+.0%} to {more:+.0%}"),
    "capex": ("CAPEX", "{less:+.0%} to {more:+.0%}"),
    "energy_price": ("Energy prices", "{less:+.0%} to {more:+.0%}"),
    "inflation": ("Inflation", "{low:g} to {high:g} %"),
    "connection_share": ("Connected in the end", "{low:g} to {high:g} %"),
}


def range_label(bar: Json) -> str:
    name, spelling = _RANGE_LABELS[bar["input"]]
    low, high = bar["range"]
    return f"{name} {spelling.format(low=low, high=high, less=low - 1, more=high - 1)}"


def outcomes(found: Json) -> dict[str, tuple[str, str, int]]:
    """The KPIs of a sensitivity analysis that are shown, each with name, unit and decimals."""
    shown = {"npv": ("NPV", "EUR", 0), "lcoe": ("LCOE", "EUR/MWh", 2)}
    if differs(found["base"]["break_even_tariff"], found["base"]["lcoe"]):
        shown["break_even_tariff"] = "Break-even", "EUR/MWh", 2
    return shown


def tornado_table(found: Json) -> Table:
    shown = outcomes(found)
    rows = [
        (range_label(bar), *(figure(end, shown[kpi][2]) for kpi in shown for end in bar[kpi]))
        for bar in found["tornado"]
    ]
    ends = (f"{name} at\n{end} end" for name, _, _ in shown.values() for end in ("low", "high"))
    return Table("One input at a time", ("Input", *ends), rows)


def spread_table(found: Json) -> Table:
    rows = [
        (f"{name} ({unit})", *(figure(own, decimals) for own in found["percentiles"][kpi].values()))
        for kpi, (name, unit, decimals) in outcomes(found).items()
    ]
    title = f"All inputs at once, in {found['scenarios']:,} scenarios"
    return Table(
        title, ("KPI", "P10\n10 % are lower", "P50\nthe median", "P90\n10 % are higher"), rows
    )
