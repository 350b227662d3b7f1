"""The report: one HTML file, with no script and nothing to fetch. An empty section says why."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

import jinja2
import numpy as np
from markupsafe import Markup

from kpi_core import __version__
from kpi_core.accounts.payment_dates import COSTS
from kpi_core.analysis.sensitivity import Ranges
from kpi_core.analysis.time_steps import TimeSteps, time_steps
from kpi_core.checks.network import ADVICE_LIMITS, UNDERSTATED
from kpi_core.evaluation import Evaluation
from kpi_core.figures import FIGURES, Scope, number_text, whole_columns
from kpi_core.findings import Finding, InputError
from kpi_core.model.arrays import Floats, Json
from kpi_core.output import tables
from kpi_core.output.comparison import (
    Contender,
    compare,
    comparison_notes,
    comparison_tables,
    contender,
)
from kpi_core.output.html import bar_charts, time_charts
from kpi_core.output.html.bar_charts import draw_comparison, draw_origin
from kpi_core.output.html.drawing import COLOURS, chart
from kpi_core.output.html.first_page import FirstPage, first_page
from kpi_core.output.html.map_chart import draw_map, shapes_of
from kpi_core.output.tables import (
    COMPARISON_LIMITS,
    Table,
    alternative_tables,
    business_figures,
    cash_flow_table,
    consumer_table,
    efficient_until,
    label_table,
    renewable_share,
    spread_table,
)
from kpi_core.output.verdict.choice import advice
from kpi_core.text import printable

_ASSETS_LISTED, _PIPES_LISTED = 200, 15
_MOST_CELLS_DRAWN = 20_000_000
_LIMITS = {"peak_velocity": "max_velocity", "pressure_gradient": "design_gradient"}
_NO_COSTS = "No cost is counted in this design. Add costInformation to its assets."
_NO_SERIES = "Run the simulator or the optimizer first, or give the series with --time-series."


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    chart: Markup | None = None
    tables: Sequence[Table] = ()


@dataclass(frozen=True)
class DesignReport:
    name: str
    first_page: FirstPage
    headlines: Sequence[tuple[str, str, str]]
    """Label, figure and unit."""
    findings: Sequence[Finding]
    sections: Sequence[Section]
    contender: Contender


def design_report(
    evaluation: Evaluation, ranges: Ranges | None = None, map_kpi: str = "eac"
) -> DesignReport:
    result = evaluation.to_dict()
    colours = _source_colours(result)
    sections = [
        _network(evaluation, result),
        _origin(result),
        *_money(result),
        *_financing(result),
        *_emissions(result),
        *_alternatives(result),
        *_over_time(evaluation, colours),
        _merit_order(result, colours),
        _sensitivity(evaluation, ranges),
        _map(evaluation, map_kpi),
        _listed("Energy", tables.energy_table(result), f"No asset has a series. {_NO_SERIES}"),
        _listed("Areas", tables.area_table(result), "The design has no sub-areas."),
        _consumers(result),
        _assets(result),
    ]
    return DesignReport(
        evaluation.document.root.get("name", ""),
        first_page(result, evaluation.resolved, evaluation.results.unused_parameters),
        _headlines(result),
        evaluation.findings,
        sections,
        contender(evaluation, ranges or {}),
    )


def _headlines(result: Json) -> list[tuple[str, str, str]]:
    kind, label = result["energy"]["carrier"], result["label"]

    def tile(name: str, title: str = "", digits: int | None = None) -> tuple[str, str, str]:
        figure, value = FIGURES[name], FIGURES[name].value_in(result)
        value = None if name == "consumption" and not value else value
        return title or figure.label, figure.text(value, digits), figure.shown

    figures = [
        tile("lcoe", f"Levelised cost of {kind}"),
        tile("per_gj" if label["co2_per_gj"] is None else "co2_per_gj", "CO2 per GJ delivered"),
        ("Renewable heat", renewable_share(label), "%"),
        (FIGURES["efficient"].label, efficient_until(label), ""),
        *map(tile, ("capex", "opex", "npv", "eac")),
        tile("consumption", f"{kind.title()} delivered"),
        tile("emissions", digits=0),
        *map(tile, ("efficiency", "linear_heat_density")),
    ]
    figures += business_figures(result)
    return [
        (name, *(("unknown", "") if text == "-" else (text, unit))) for name, text, unit in figures
    ]


def _source_colours(result: Json) -> dict[str, str]:
    """The largest sources, in merit order, each with one colour in every chart."""
    keys = [step["asset"] for step in result["merit_order"]]
    largest = sorted(keys, key=lambda key: -(result["asset_energy"][key]["supply"] or 0))[
        : len(COLOURS)
    ]
    return dict(zip((key for key in keys if key in largest), COLOURS, strict=False))


def _network(evaluation: Evaluation, result: Json) -> Section:
    title = "Whether the network can work"
    found = tables.network_table(result), tables.pipe_table(result, _PIPES_LISTED)
    if not (shown := [table for table in found if table.rows]):
        return Section(title, f"No pipe's flow and no consumer's peak is known. {_NO_SERIES}")
    text = "The pipes' peaks need not coincide, so the pressure drop is an upper estimate. "
    flows = evaluation.results.networks.flows
    text += UNDERSTATED if flows.is_understated else ADVICE_LIMITS
    speeds = _colours(evaluation, "peak_velocity")
    if np.isnan(speeds).all() or (shapes := shapes_of(evaluation)) is None:
        return Section(title, text, tables=shown)
    plain = shapes._replace(area_lcoe=np.full(len(shapes.areas), np.nan))
    draw = partial(
        draw_map, evaluation, plain, speeds, "Peak speed, m/s", evaluation.parameters.max_velocity
    )
    return Section(title, text, chart(draw, 4.2), shown)


def _colours(evaluation: Evaluation, name: str) -> Floats:
    figure = FIGURES[name]
    return whole_columns(evaluation.results, Scope.ASSET)[name] / figure.size_of(figure.shown)


def _origin(result: Json) -> Section:
    title, table = "Origin of the heat", label_table(result)._replace(title="")
    if not table.rows:
        return Section(title, f"No source is known to supply heat. {_NO_SERIES}")
    text = "The test is that of article 26 of the Energy Efficiency Directive. "
    text += "This label is an indication, and no certificate."
    return Section(title, text, chart(partial(draw_origin, result["label"]), 1.3), [table])


def _consumers(result: Json) -> Section:
    table = consumer_table(result, _ASSETS_LISTED)
    if not table.rows:
        return Section("Consumers", f"No consumer has a series. {_NO_SERIES}")
    text = "Each bears its own cost, and its part of the sources and of the pipes that serve it."
    return Section("Consumers", text, tables=[table])


def _money(result: Json) -> list[Section]:
    if not any(row["capex"] or row["opex"] for row in result["asset_financials"].values()):
        return [Section("Cost breakdown", _NO_COSTS), Section("Cash flow", _NO_COSTS)]
    residual = number_text(result["financials"]["residual_value"])
    text = f"The residual value at the end, {residual} EUR in today's money, is not subtracted."
    if result["parameters"]["inflation"] or result["parameters"]["energy_price_growth"]:
        text += " Each year's amounts are at that year's prices."
    if result["business_case"] is None:
        text += " With --heat-tariff and a known heat consumption, revenue is shown too."
    if not result["parameters"]["round_up_replacement"]:
        text += " As in the NPV, replacements are paid today; payback and IRR take them when due."
    cash_flow = chart(partial(bar_charts.draw_cash_flow, result["cash_flow"]))
    return [
        Section(
            "Cost breakdown",
            "",
            chart(partial(bar_charts.draw_costs, result)),
            [parts] if (parts := tables.lcoe_table(result)).rows else [],
        ),
        Section(
            "Cash flow",
            text,
            cash_flow,
            [cash_flow_table(result)] if result["business_case"] else [],
        ),
    ]


def _financing(result: Json) -> list[Section]:
    sections = []
    if result["financing"]:
        shown = (
            tables.financing_table(result)._replace(title=""),
            cash_flow_table(result, of_financing=True),
        )
        sections.append(
            Section("Loan and tax", "The business case above is before both.", tables=shown)
        )
    if result["household"]:
        sections.append(
            Section(
                "A household", "At the prices of year 0.", tables=[tables.household_table(result)]
            )
        )
    return sections


def _emissions(result: Json) -> list[Section]:
    """Only if the years differ."""
    flow = result["cash_flow"]
    if not result["emissions"]["lifetime"] or np.allclose(
        flow["emissions"][1:-1], flow["emissions"][1]
    ):
        return []
    text = f"{tables.text_of('lifetime_emissions', result)} t in all."
    return [
        Section(
            "CO2 by year",
            text,
            chart(partial(bar_charts.draw_emissions, flow, result["start_year"]), 2.4),
        )
    ]


def _alternatives(result: Json) -> list[Section]:
    found = alternative_tables(result, _ASSETS_LISTED)
    return [Section("Against individual heating", COMPARISON_LIMITS, tables=found)] if found else []


def _over_time(evaluation: Evaluation, colours: dict[str, str]) -> list[Section]:
    titles = ("Supply over time", "Load duration curve")
    steps: TimeSteps | None = None
    try:
        steps = time_steps(evaluation.series, evaluation.kpis, _MOST_CELLS_DRAWN)
        reason = f"No source or consumer has a series with dates. {_NO_SERIES}"
    except InputError as error:
        reason = str(error)
    if steps is None:
        return [Section(title, reason) for title in titles]
    text = (
        "Averaged to keep it readable; the curve below has the true peak."
        * time_charts.is_averaged(steps)
    )
    if not len(steps.suppliers):
        text += f" No source has a series, so only consumption is shown. {_NO_SERIES}"
    supply = partial(time_charts.draw_supply, steps, evaluation.kpis.system.assets, colours)
    return [
        Section(titles[0], text, chart(supply)),
        Section(titles[1], chart=chart(partial(time_charts.draw_duration_curve, steps), 2.8)),
    ]


def _merit_order(result: Json, colours: dict[str, str]) -> Section:
    if not colours:
        return Section("Merit order", f"No source is known to supply anything. {_NO_SERIES}")
    table = tables.source_table(result, _ASSETS_LISTED)
    text = "The sources by their mean variable cost for each MWh that they add to the network."
    steps = result["merit_order"]
    if any(step["cost"] is None for step in steps):
        text += " One whose fuel has no price is only in the table."
    if any(step["capacity"] is None for step in steps):
        text += " One without a rated power or a series is only in the table."
    known = [step for step in steps if None not in (step["cost"], step["capacity"])]
    if not known:
        return Section("Merit order", text, tables=[table])
    drawn = chart(partial(bar_charts.draw_merit_order, known, result["assets"], colours), 2.8)
    return Section("Merit order", text, drawn, [table])


def _sensitivity(evaluation: Evaluation, ranges: Ranges | None) -> Section:
    if not evaluation.kpis.ledger.amount[evaluation.kpis.ledger.entries.of_type(*COSTS)].any():
        return Section("Sensitivity", _NO_COSTS)
    found = evaluation.sensitivity(ranges)
    text = "One input at a time, with the design and its operation unchanged."
    if not ranges:
        text += " These ranges are examples; give your own with --range."
    drawn = chart(partial(bar_charts.draw_tornado, found), 1.2 + 0.36 * len(found["tornado"]))
    return Section(
        "Sensitivity", text, drawn, [*tables.tornado_tables(found)[1:], spread_table(found)]
    )


def _map(evaluation: Evaluation, kpi: str) -> Section:
    if (shapes := shapes_of(evaluation)) is None:
        return Section("Map", "No asset has a geometry, so there is nothing to draw.")
    figure = FIGURES[kpi]
    title = f"{figure.label}, {figure.shown}"
    limit = getattr(evaluation.parameters, _LIMITS[kpi]) if kpi in _LIMITS else None
    text = f"Colour of the assets: {title}. Grey is none or unknown."
    if not np.isnan(shapes.area_lcoe).all():
        text += " Districts are coloured by the full cost of their heat."
    if unplaced := sum(not len(points) for points in shapes.assets):
        text += f" {unplaced:,} asset(s) have no geometry, and are not shown."
    drawn = chart(
        partial(draw_map, evaluation, shapes, _colours(evaluation, kpi), title, limit), 5.2
    )
    return Section("Map", text, drawn)


def _listed(title: str, table: Table, if_empty: str) -> Section:
    if not table.rows:
        return Section(title, if_empty)
    return Section(title, tables=[table._replace(title="")])


def _assets(result: Json) -> Section:
    table = tables.asset_table(result, _ASSETS_LISTED)
    if not table.rows:
        return Section("Assets", "No asset has costs or a series.")
    left_out = len(result["assets"]) - len(table.rows)
    text = (
        f"{left_out:,} more, with lower costs or none, are listed by omotes-kpi calculate as CSV."
    )
    return Section("Assets", text if left_out else "", tables=[table._replace(title="")])


def html_report(
    designs: Mapping[str, DesignReport | str], ranges: Ranges | None = None, title: str = ""
) -> str:
    """The page for these designs, by the name to show. A text says why one has failed."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("kpi_core.output.html", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    contenders = {
        name: found if isinstance(found, str) else found.contender
        for name, found in designs.items()
    }
    comparison, section = compare(contenders, ranges or {}), None
    if len(rows := comparison["designs"]) > 1:
        done = [row for row in rows if not row["error"]]
        drawn = chart(partial(draw_comparison, done), 0.7 + 0.35 * len(done)) if done else None
        section = Section("Comparison", "", drawn, comparison_tables(rows))
    return environment.get_template("page.html").render(
        designs={name: report for name, report in designs.items() if not isinstance(report, str)},
        comparison=section,
        advice=advice(comparison),
        notes=comparison_notes(comparison),
        title=printable(title),
        made=f"{datetime.now().astimezone().date()} · omotes-kpi {__version__}",
    )
