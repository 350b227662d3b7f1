"""The JSON result as tables of text. The catalogue gives each figure's label, unit and digits."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from kpi_core.analysis.scenarios import FACTORS
from kpi_core.figures import ALL, FIGURES, Figure, number_text
from kpi_core.kpis.alternatives import HEATERS
from kpi_core.model.arrays import Json
from kpi_core.model.asset.technologies import CATEGORY_NAMES
from kpi_core.output.json_result import asset_record

COMPARISON_LIMITS = (
    "Individual heating is set against the finished network, with all connected and at the prices "
    "of year 0. Insulation, radiators and grid reinforcement are on neither side. A district's "
    "peak is lower than its buildings' peaks together, so their own heaters would cost more."
)

_LARGEST_ASSETS, _WORST_PIPES, _MOST_AREAS = 15, 5, 50
_NEGLIGIBLE = 1e-3
_SYSTEM = (
    *("capex", "opex", "npv", "eac", "tco", "lcoe", "efficiency", "emissions", "per_mwh"),
    "lifetime_emissions",
    *("estimated_pipe_loss", "linear_heat_density", "residual_value"),
)
_ENERGY = (
    *("demand", "consumption", "production", "conversion", "storage_charge", "storage_discharge"),
    *("recovered", "rejected", "export", "unmet_demand", "network_loss", "fuel"),
)
_MOST_NETWORKS = 4
_NETWORK = (
    *("worst_pressure_drop", "resizing_cost", "peak_load", "firm_capacity", "firm_share"),
    *("unmet_hours", "largest_shortfall"),
)
_PIPE = (
    "peak_velocity",
    "pressure_gradient",
    "pressure_drop",
    "size",
    "advised_size",
    "resizing_cost",
)
_BUSINESS = ("revenue", "net_present_profit", "funding_gap", "peak_funding", "payback_years", "irr")
_ORIGINS = ("renewable_share", "waste_share", "chp_share", "other_share", "unknown_share")
_CASH_FLOW = {
    "heat_sold": "Heat sold\nMWh",
    "revenue": "Revenue\nEUR",
    "subsidy": "Subsidy\nEUR",
    "operating_subsidy": "Operating\nsubsidy, EUR",
    "residual_value": "Residual\nvalue, EUR",
    "capex": "CAPEX\nEUR",
    "opex": "OPEX\nEUR",
    "net": "Net\nEUR",
}
_FINANCED = {
    "loan_drawn": "Loan drawn\nEUR",
    "interest": "Interest\nEUR",
    "repayment": "Repayment\nEUR",
    "depreciation": "Depreciation\nEUR",
    "tax": "Tax\nEUR",
    "to_equity": "To equity\nEUR",
    "dscr": "Debt service\ncover",
}
_TORNADOS = {
    "financials": "One input at a time",
    "business_case": "The business case, one input at a time",
    "financing": "The financing, one input at a time",
}
_RANGE_NAMES = {
    "technical_lifetime": "Assets' lifetimes",
    "capex": "CAPEX",
    "energy_price": "Energy prices",
    "connection_share": "Connected in the end",
    "heat_tariff": "Tariff",
    **{f"capex_{name.lower()}": f"CAPEX of {name.lower()}" for name in CATEGORY_NAMES},
}
RANGE_UNITS = {"system_lifetime": "years", "heat_tariff": "EUR/MWh"}
"""Any other input that is no factor is in percent."""


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    """The first column is text, and the others are numbers."""
    rows: Sequence[Sequence[str]]


def tables(result: Json) -> list[Table]:
    every = [_system(result), lcoe_table(result), label_table(result), _categories(result)]
    every += [financing_table(result), household_table(result)]
    every += [network_table(result), pipe_table(result, _WORST_PIPES)]
    every += [energy_table(result), area_table(result), consumer_table(result, _LARGEST_ASSETS)]
    every += alternative_tables(result, _MOST_AREAS)
    every += [source_table(result, _LARGEST_ASSETS), asset_table(result, _LARGEST_ASSETS)]
    if found := result.get("sensitivity"):
        every += [*tornado_tables(found), spread_table(found)]
    return [table for table in every if table.rows]


def text_of(name: str, record: Json) -> str:
    return FIGURES[name].text(FIGURES[name].value_in(record))


def _titled(names: Iterable[str], record: Json) -> list[tuple[str, str]]:
    return [(FIGURES[name].title, text_of(name, record)) for name in names]


def _headings(*names: str) -> list[str]:
    return [FIGURES[name].heading() for name in names]


def _system(result: Json) -> Table:
    rows, parameters = _titled(_SYSTEM, result), result["parameters"]
    title, lcoe = rows[_SYSTEM.index("lcoe")]
    rows[_SYSTEM.index("lcoe")] = title.replace(",", f" of {result['energy']['carrier']},"), lcoe
    rows += [
        (f"{name} ({unit})" if unit else name, text)
        for name, text, unit in business_figures(result)
    ]
    title = f"System, {parameters['system_lifetime']:g} years at {parameters['discount_rate']:g} %"
    title += ", an estimate" * result["energy"]["is_estimate"]
    return Table(title, ("KPI", "Value"), rows)


def _section_table(title: str, section: str, result: Json) -> Table:
    names = [
        name
        for name, figure in FIGURES.items()
        if figure.paths[0].startswith(f"{section}.") and figure.value_in(result) is not None
    ]
    return Table(title, ("KPI", "Value"), _titled(names, result))


def financing_table(result: Json) -> Table:
    return _section_table("Loan and tax", "financing", result)


def household_table(result: Json) -> Table:
    vat = result["parameters"]["vat"]
    return _section_table(
        f"A household, with {vat:g} % VAT" if vat else "A household, without VAT",
        "household",
        result,
    )


def lcoe_table(result: Json) -> Table:
    figure = FIGURES["lcoe_parts"]
    rows = [
        (name.title(), figure.text(part)) for name, part in figure.stated_in(result).items() if part
    ]
    return Table(figure.label, ("Part", figure.shown), rows)


def _categories(result: Json) -> Table:
    capex, opex = result["financials"]["capex"], result["financials"]["opex"]
    rows = [
        (category, number_text(capex[category]), number_text(opex[category]))
        for category in capex
        if category != ALL and (capex[category] or opex[category])
    ]
    return Table("Costs by category", ("Category", *_headings("capex", "opex")), rows)


def energy_table(result: Json) -> Table:
    kinds = result["energy"]["by_carrier"]
    rows = [
        (
            FIGURES[name].label,
            *(FIGURES[name].text(kind[name] or None, 1) for kind in kinds.values()),
        )
        for name in _ENERGY
        if any(kind[name] for kind in kinds.values())
    ]
    return Table(
        "Energy", ("Flow", *(FIGURES["supply"].heading(kind.title()) for kind in kinds)), rows
    )


def area_table(result: Json) -> Table:
    """An area's row holds all that lies in it, so the name shows what it is a part of."""
    shown: Mapping[str, str | None] = {
        **dict.fromkeys(("capex", "opex", "consumption", "linear_heat_density")),
        **{"emissions": "Own CO2", "lcoe": "Full cost", "per_gj": "Full CO2"},
    }
    paths: dict[str, list[str]] = {}
    rows = []
    for key, area in result["areas"].items():
        paths[key] = [*paths.get(area["parent"], []), area["name"]] if area["parent"] else []
        record = area | {
            "energy": area["energy"] | {"consumption": area["energy"]["consumption"] or None}
        }
        rows.append((" > ".join(paths[key]), *(text_of(name, record) for name in shown)))
    return Table(
        "Areas",
        ("Area", *(FIGURES[name].heading(short) for name, short in shown.items())),
        rows[1:],
    )


def consumer_table(result: Json, most: int) -> Table:
    shown = ("consumption", "full_eac", "lcoe", "full_emissions", "per_gj")
    costs = {
        key: row["lcoe"] for key, row in result["allocation"].items() if row["lcoe"] is not None
    }
    rows = [
        (
            result["assets"][key]["name"],
            *(text_of(name, asset_record(result, key)) for name in shown),
        )
        for key in sorted(costs, key=lambda key: -costs[key])[:most]
    ]
    title = "Each consumer's full cost"
    if len(rows) < len(costs):
        title = f"The {most} dearest of {len(costs):,} consumers, at their full cost"
    return Table(title, ("Consumer", *_headings(*shown)), rows)


def source_table(result: Json, most: int) -> Table:
    shown, rows = ("supply_share", "full_load_hours", "seasonal_cop"), []
    for step in result["merit_order"][:most]:
        record = asset_record(result, step["asset"])
        # Like the others, per MWh that it adds, which for a heat pump can be less than it puts out.
        supply, production = record["asset_energy"]["supply"], record["asset_energy"]["production"]
        own_share = supply / production if supply and production else 1
        rows.append(
            (
                result["assets"][step["asset"]]["name"],
                *(text_of(name, record) for name in shown),
                number_text(step["cost"], 1),
                number_text(record["asset_financials"]["levelised_cost"], 1, own_share),
                number_text(step["emission"]),
            )
        )
    header = (
        "Source",
        *_headings(*shown),
        "Variable\nEUR/MWh",
        *_headings("levelised_cost"),
        "CO2\nkg/MWh",
    )
    count = len(result["merit_order"])
    return Table(
        "Sources" if count <= most else f"The {most} cheapest of {count} sources", header, rows
    )


def asset_table(result: Json, most: int) -> Table:
    money, energy, costs = (
        result["asset_financials"],
        result["asset_energy"],
        ("capex", "opex", "npv"),
    )

    def main_flow(key: str) -> float | None:
        flows = (energy[key][name] for name in ("supply", "consumption", "storage_discharge"))
        return next((flow for flow in flows if flow is not None), None)

    known = [key for key in money if money[key]["npv"] or main_flow(key)]
    rows = [
        (
            result["assets"][key]["name"],
            *(text_of(name, asset_record(result, key)) for name in costs),
            FIGURES["supply"].text(main_flow(key)),
            FIGURES["peak"].text(energy[key]["peak"]),
        )
        for key in sorted(known, key=lambda key: -abs(money[key]["npv"]))[:most]
    ]
    title = "Assets" if len(rows) == len(known) else f"The {len(rows)} dearest of {len(known)}"
    return Table(
        title,
        ("Asset", *_headings(*costs), FIGURES["supply"].heading("Energy"), *_headings("peak")),
        rows,
    )


def network_table(result: Json) -> Table:
    """With a column for each of the first networks."""
    networks = [{"networks": row} for row in result["networks"][:_MOST_NETWORKS]]

    def name_of(key: str | None) -> str:
        return result["assets"][key]["name"] if key else "-"

    rows = [(FIGURES[name].title, *(text_of(name, row) for row in networks)) for name in _NETWORK]
    rows.insert(
        1, ("Worst consumer", *(name_of(row["networks"]["worst_consumer"]) for row in networks))
    )
    header = [f"Fed by\n{name_of(row['networks']['source'])}" for row in networks]
    title = "Networks" if len(networks) > 1 else "The network"
    title += f": the first {len(networks)} of {len(result['networks']):,}" * (
        len(result["networks"]) > len(networks)
    )
    return Table(
        title,
        ("KPI", *header) if len(header) > 1 else ("KPI", "Value"),
        [row for row in rows if set(row[1:]) - {"-"}],
    )


def pipe_table(result: Json, most: int) -> Table:
    """Those that are furthest over a limit, or nearest to one."""
    pipes, parameters = result["pipes"], result["parameters"]

    def strain(key: str) -> float:
        speed, gradient = pipes[key]["peak_velocity"], pipes[key]["pressure_gradient"] or 0
        return float(
            max(speed / parameters["max_velocity"], gradient / parameters["design_gradient"])
        )

    known = [key for key, pipe in pipes.items() if pipe["peak_velocity"] is not None]
    rows = [
        (
            result["assets"][key]["name"] + ("" if pipes[key]["measured"] else " (derived)"),
            *(text_of(name, {"pipes": pipes[key]}) for name in _PIPE),
        )
        for key in sorted(known, key=strain, reverse=True)[:most]
    ]
    title = "Pipes" if len(rows) == len(known) else f"The {most} tightest of {len(known):,} pipes"
    return Table(title, ("Pipe", *_headings(*_PIPE)), rows)


def origin_shares(label: Json) -> dict[str, float]:
    """Each origin's share of the heat, by the name to show. Empty if no supply is known."""
    return {FIGURES[name].label: label[name] for name in _ORIGINS if label[name] is not None}


def efficient_until(label: Json) -> str:
    """
    >>> efficient_until({"efficient": {"2026": True, "2028": True, "2035": False}})
    'until 2034'
    """
    for position, (year, verdict) in enumerate(label["efficient"].items()):
        if not verdict and position == 0:
            return "unknown" if verdict is None else "no"
        if not verdict:
            return f"{'at least ' * (verdict is None)}until {int(year) - 1}"
    return "also after 2050"


def known_renewable_share(label: Json) -> float | None:
    """As a fraction. None in place of a 0 that says nothing, since some origin is unknown."""
    share: float | None = label["renewable_share"]
    return None if share == 0 and label["unknown_share"] > _NEGLIGIBLE else share


def renewable_share(label: Json) -> str:
    """In percent. It is only a lower bound if some heat has no known origin."""
    if (share := known_renewable_share(label)) is None:
        return "-"
    return "at least " * bool(label["unknown_share"] > _NEGLIGIBLE) + number_text(
        share, 0, unit=0.01
    )


def label_table(result: Json) -> Table:
    label = result["label"]
    rows = _titled([name for name in _ORIGINS if label[name]], result)
    rows += _titled(("co2_per_gj", "primary_energy_factor", "pumping"), result)
    rows.append((FIGURES["efficient"].title, efficient_until(label)))
    return Table(
        "The heat's label, as an indication", ("KPI", "Value"), rows * bool(origin_shares(label))
    )


def differs(break_even: float | None, lcoe: float | None) -> bool:
    """Whether the break-even tariff says anything that the LCOE does not."""
    return break_even is not None and not math.isclose(break_even, lcoe or 0, rel_tol=1e-9)


def business_figures(result: Json) -> list[tuple[str, str, str]]:
    """The business case's figures, each as a label, a text and a unit."""
    money, case = result["financials"], result["business_case"]
    names = ["break_even_tariff"] * bool(case or differs(money["break_even_tariff"], money["lcoe"]))
    figures = {
        name: (FIGURES[name].label, text_of(name, result), FIGURES[name].shown)
        for name in (*names, *(_BUSINESS if case else ()))
    }
    if case and result["parameters"]["connection_ramp"][0] < 100:
        figures["revenue"] = f"{FIGURES['revenue'].label}, all connected", *figures["revenue"][1:]
    if case and case["payback_years"] is None:
        figures["payback_years"] = FIGURES["payback_years"].label, "never", ""
    return [*figures.values()]


def cash_flow_table(result: Json, *, of_financing: bool = False) -> Table:
    headings = _FINANCED if of_financing else _CASH_FLOW
    flow, start = result["cash_flow"], result["start_year"]
    shown = [name for name in headings if any(flow.get(name, ()))]
    rows = [
        (
            f"{year} ({start + year})" if start else str(year),
            *(number_text(flow[name][year], 2 * (name == "dscr")) for name in shown),
        )
        for year in flow["year"]
    ]
    return Table("", ("Year", *(headings[name] for name in shown)), rows)


def compared_alternatives(result: Json) -> list[str]:
    """The keys of those that the result has figures for."""
    return [name for name, figures in (result["alternatives"] or {}).items() if figures]


def alternative_tables(result: Json, most: int) -> list[Table]:
    """A table for each alternative, with the system and the first districts that take heat."""
    tables = []
    for name in compared_alternatives(result):
        shown = {
            f"{name}_eac": "Individual",
            f"extra_cost_against_{name}": "Network's extra",
            f"{name}_emissions": None,
            f"{name}_cost_avoided": None,
        }
        rows = [
            (
                area["name"] if area["parent"] else "Whole system",
                number_text(heater["eac"] + heater["extra_cost"]),
                *(text_of(figure, area) for figure in shown),
            )
            for area in result["areas"].values()
            if (heater := area["alternatives"][name])["eac"] is not None
        ]
        title = f"Against {HEATERS[name].title.lower()} in each building, by yearly cost"
        title += f": the first {most} of {len(rows):,} areas" * (len(rows) > most)
        header = (FIGURES[figure].heading(short) for figure, short in shown.items())
        tables.append(
            Table(title, ("Area", FIGURES["full_eac"].heading("Network"), *header), rows[:most])
        )
    return tables


def range_name(name: str) -> str:
    return _RANGE_NAMES.get(name, name.replace("_", " ").capitalize())


def range_label(bar: Json) -> str:
    (low, high), name = bar["range"], bar["input"]
    if name in FACTORS:
        return f"{range_name(name)} {low - 1:+.0%} to {high - 1:+.0%}"
    return f"{range_name(name)} {low:.4g} to {high:.4g} {RANGE_UNITS.get(name, '%')}"


def outcomes(found: Json) -> list[Figure]:
    """The figures of a sensitivity analysis that are shown."""
    base = found["base"]
    has_tariff = differs(base["break_even_tariff"], base["lcoe"])
    return [FIGURES[name] for name in base if has_tariff or name != "break_even_tariff"]


def tornado_tables(found: Json) -> list[Table]:
    """One for the costs, and one each for the business case and its financing."""
    every, tables = outcomes(found), []
    for section, title in _TORNADOS.items():
        shown = [figure for figure in every if figure.paths[0].startswith(section)]
        rows = [
            (range_label(bar), *(figure.text(end) for figure in shown for end in bar[figure.name]))
            for bar in found["tornado"]
        ]
        ends = (f"{figure.short} at\n{end} end" for figure in shown for end in ("low", "high"))
        tables += [Table(title, ("Input", *ends), rows)] * bool(shown)
    return tables


def spread_table(found: Json) -> Table:
    rows = [
        (
            figure.short + f" ({figure.shown})" * (figure.shown != "-"),
            *map(figure.text, found["percentiles"][figure.name].values()),
        )
        for figure in outcomes(found)
    ]
    header = ("KPI", "P10\n10 % are lower", "P50\nthe median", "P90\n10 % are higher")
    return Table(f"All inputs at once, in {found['scenarios']:,} scenarios", header, rows)
