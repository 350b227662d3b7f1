"""The report: one HTML file, with no script and nothing to fetch."""

from collections.abc import Mapping
from functools import partial

import jinja2

from kpi_core.report.charts.drawing import chart
from kpi_core.report.charts.money_charts import draw_comparison
from kpi_core.report.comparison import compare, comparison_notes, comparison_tables
from kpi_core.report.sections import DesignReport, Section


def html_report(designs: Mapping[str, DesignReport | str]) -> str:
    """The page for these designs, by the name to show. A text says why one has failed."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("kpi_core.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    rows = compare({k: own if isinstance(own, str) else own.summary for k, own in designs.items()})
    comparison = None
    if len(rows) > 1:
        done = [row for row in rows if not row["error"]]
        drawn = chart(partial(draw_comparison, done), 0.7 + 0.35 * len(done)) if done else None
        designs_table, *others = comparison_tables(rows)
        comparison = Section("Comparison", "", drawn, [designs_table._replace(title=""), *others])
    return environment.get_template("page.html").render(
        designs={name: own for name, own in designs.items() if not isinstance(own, str)},
        comparison=comparison,
        notes=comparison_notes(rows),
    )
