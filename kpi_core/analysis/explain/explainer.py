"""Where a figure comes from: its terms from large to small, down to each input."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import starmap

import numpy as np

from kpi_core.accounts.emissions import grid_factor
from kpi_core.accounts.ledger import UNITS, EntryKind
from kpi_core.accounts.payment_dates import BY_LIFE, Escalation
from kpi_core.analysis.explain.explanation import Explanation, Line, amount_text, input_line
from kpi_core.analysis.explain.lookup import Target, find_figure, find_target
from kpi_core.analysis.explain.money import money_inputs, running_total
from kpi_core.analysis.explain.network import network_inputs
from kpi_core.analysis.explain.terms import asset_terms_of, entry_terms_of, flow_terms_of
from kpi_core.analysis.explain.tracing import Tracer, in_words
from kpi_core.figures import ALL, FIGURES, YES_OR_NO, Figure, Scope, columns, whole_columns
from kpi_core.findings import Findings
from kpi_core.kpis.alternatives import consumer_peaks
from kpi_core.kpis.business_case import cash_flow
from kpi_core.kpis.results import Results
from kpi_core.model.arrays import ABSENT, Floats, Ints, distinct, json_number, or_zero
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.prices import Basis
from kpi_core.parameters import Parameters
from kpi_core.parameters.parse_numbers import unit_of
from kpi_core.units import MWH, TONNE

_MOST_LISTED = 25
_YEARLY = ("opex", "eac", "full_eac", "emissions", "full_emissions", "per_mwh", "per_gj", "revenue")
_NEEDS = {
    "alternatives": "It needs a retail price.",
    "financing": "It needs a heat_tariff, and a debt_share or a tax_rate.",
    "household": "It needs household_demand, or a heat_tariff and a number of connections.",
}


def explain(results: Results, tracer: Tracer, name: str | None, of: str | None) -> Explanation:
    explainer = _Explainer(results, tracer, find_target(results.kpis.system, of))
    if name is None:
        return explainer.listing()
    known = {name: value is not None for name, value in explainer.values.items()}
    figure = find_figure(name, known)
    if figure.name in known:
        return explainer.explained(figure)
    of_system = _Explainer(results, tracer, find_target(results.kpis.system, None))
    return (
        of_system.explained(figure)
        if figure.name in of_system.values
        else explainer.elsewhere(figure)
    )


class _Explainer:
    def __init__(self, results: Results, tracer: Tracer, target: Target) -> None:
        self._results, self._tracer, self.target = results, tracer, target
        self._kpis, self._system = results.kpis, results.kpis.system
        self.values, self._parts = self._figures_of(target.scope, target.position)

    def _figures_of(
        self, scope: Scope, position: int
    ) -> tuple[dict[str, float | None], dict[str, list[Line]]]:
        """Each figure as it is shown, and the parts of those that have any."""
        values: dict[str, float | None] = {}
        parts: dict[str, list[Line]] = {}
        for figure, _, part, column in columns(self._results, scope):
            value = json_number(column[position] / figure.size_of(figure.shown))
            if part in (None, ALL):
                values[figure.name] = value
            else:
                parts.setdefault(figure.name, []).append(
                    Line(str(part), value, figure.shown, figure.digits)
                )
                values.setdefault(
                    figure.name, values.get("lcoe") if figure.unit != YES_OR_NO else value
                )
        return values, parts

    def listing(self) -> Explanation:
        lines = [
            self._figure_line(FIGURES[name], value)
            for name, value in self.values.items()
            if value is not None
        ]
        unknown = [name for name, value in self.values.items() if value is None]
        others = [name for name in FIGURES if name not in self.values]
        remarks = [f"Unknown here: {', '.join(unknown)}."] * bool(unknown)
        remarks.append(f"Elsewhere, or with other parameters: {', '.join(others)}.")
        title = Line(f"The figures of {self.target.label}", None, "")
        return Explanation(None, self.target.key, title, "", (), lines, remarks)

    def elsewhere(self, figure: Figure) -> Explanation:
        """For a figure that the target lacks: the assets or areas with it, or what it needs."""
        lines, remark = (
            [],
            _NEEDS.get(
                figure.paths[0].split(".")[0], "It needs a heat_tariff, and heat that is sold."
            ),
        )
        for scope, names, inside in (
            (Scope.AREA, self._system.areas.name, True),
            (Scope.ASSET, self._system.assets.name, self.target.assets),
        ):
            if (column := whole_columns(self._results, scope).get(figure.name)) is not None:
                shown = column / figure.size_of(figure.shown)
                known = np.flatnonzero(inside & (or_zero(shown) != 0)).tolist()
                lines = _largest_first(
                    Line(names[n], shown[n], figure.shown, figure.digits) for n in known
                )
                remark = f"It is a figure of {scope.value}. Name one with --of."
        head = Line(figure.label, None, "")
        return Explanation(
            None, self.target.key, head, figure.meaning, (), lines[:_MOST_LISTED], [remark]
        )

    def explained(self, figure: Figure) -> Explanation:
        size, remarks = figure.size_of(figure.shown), list[str]()

        def line(label: str, value: float, how: str = "", lines: Sequence[Line] = ()) -> Line:
            return Line(label, json_number(value / size), figure.shown, figure.digits, how, lines)

        terms: list[Line] = []
        entries, flows = self._kpis.ledger.entries, self._system.flows
        if summed := entry_terms_of(self._results, figure.name, self.target):
            shown = np.flatnonzero(
                (summed.terms != 0) | (summed.counted & np.isnan(entries.amount))
            ).tolist()
            values = np.where(np.isnan(entries.amount), np.nan, summed.terms)[shown]
            lines = [
                line(self._kind_of(n), value, self._product(n, figure))
                for n, value in zip(shown, values, strict=True)
            ]
            terms = self._by_asset(entries.asset[shown], lines, summed.shares)
            remarks += summed.remarks
            if summed.rest:
                terms.append(line("Smaller assets, together", summed.rest))
        elif (of_flows := flow_terms_of(self._kpis, figure.name, self.target)) is not None:
            shown = np.flatnonzero(or_zero(of_flows)).tolist()
            lines = [
                line(self._flow_name(n), of_flows[n], in_words(self._tracer.energy(n)))
                for n in shown
            ]
            terms = self._by_asset(flows.asset[shown], lines)
        elif (of_assets := asset_terms_of(self._results, figure.name, self.target)) is not None:
            names, shown = self._system.assets.name, np.flatnonzero(of_assets).tolist()
            terms = _largest_first(
                line(names[n], of_assets[n], f"line {self._tracer.line(n)}") for n in shown
            )
        inputs = [
            part for part in self._parts.get(figure.name, ()) if part.value != 0 or figure.zero
        ]
        if figure.name == "lcoe":
            inputs = [part for part in self._parts["lcoe_parts"] if part.value]
        inputs += [found for name in figure.follows_from for found in self._inputs(name)]
        value = Line(
            f"{figure.label} of {self.target.label}",
            self.values[figure.name],
            figure.shown,
            figure.digits,
        )
        return Explanation(
            figure.name,
            self.target.key,
            value,
            figure.meaning,
            terms,
            inputs,
            remarks,
        )

    def _by_asset(
        self, asset: Ints, lines: Sequence[Line], shares: Floats | None = None
    ) -> list[Line]:
        """The lines under their assets, unless all are those of the one that is asked about."""
        if self.target.scope is Scope.ASSET and (asset == self.target.position).all():
            return _largest_first(lines)
        groups: dict[int, list[Line]] = {}
        for position, line in zip(asset.tolist(), lines, strict=True):
            groups.setdefault(position, []).append(line)
        names = [*self._system.assets.name, "The system"]

        def of_asset(position: int, group: list[Line]) -> Line:
            share = np.nan if shares is None or position == ABSENT else 100 * shares[position]
            label = names[position] + ("" if np.isnan(share) else f" ({share:.3g} % of it)")
            if len(group) == 1:
                return group[0]._replace(label=f"{label}, {group[0].label}")
            total = sum(line.value or 0 for line in group)
            return group[0]._replace(label=label, value=total, how="", lines=_largest_first(group))

        return _largest_first(starmap(of_asset, groups.items()))

    def _kind_of(self, entry: int) -> str:
        entries = self._kpis.ledger.entries
        kind = EntryKind(entries.kind[entry])
        if kind in (EntryKind.FUEL, EntryKind.CO2):
            return self._flow_name(entries.flow[entry])
        return kind.name.lower().replace("_", " ")

    def _flow_name(self, flow: int) -> str:
        flows = self._system.flows
        flow_type, kind = (
            FlowType(flows.flow_type[flow]).name.lower(),
            Kind(flows.kind[flow]).name.lower(),
        )
        return f"{kind} {flow_type.replace('_', ' ')}" if flow_type != "fuel" else f"{kind} as fuel"

    def _product(self, entry: int, figure: Figure) -> str:
        """As in '2,000 kW (power, line 9) x 100 EUR/kW (line 12), life 20 years (default)'."""
        ledger, tracer = self._kpis.ledger, self._tracer
        entries, basis = ledger.entries, Basis(ledger.entries.basis[entry])
        unit, asset = UNITS[basis][0], entries.asset[entry]
        scale, per = (100, "%") if basis is Basis.CAPEX else (1, f"EUR/{unit}")
        if entries.kind[entry] == EntryKind.CO2:
            scale, per = int(TONNE), "kg/MWh"
        text = f"{amount_text(entries.quantity[entry])} {unit} ({in_words(tracer.quantity(entry))})"
        price = amount_text(entries.price[entry] * scale)
        text += f" x {price} {per} ({in_words(tracer.price(entry))})"
        is_once = figure.name == "capex" or (
            figure.name.endswith("_cost") and figure.name != "levelised_cost"
        )
        if entry in self._periods and figure.name not in _YEARLY:
            text += self._periods[entry]
        if self._is_replaced[entry] and not is_once:
            text += f", life {ledger.life[entry]:g} years"
            text += " (assumed)" * bool(np.isnan(self._system.assets.lifetime[asset]))
        if (
            asset != ABSENT
            and not is_once
            and not np.isnan(self._system.assets.discount_rate[asset])
        ):
            text += f", own rate {100 * self._system.assets.discount_rate[asset]:g} %"
        return text

    @cached_property
    def _periods(self) -> dict[int, str]:
        """For the entries whose price changes, or that count only in some years."""
        ledger, texts = self._kpis.ledger, {}
        for entry, _, start, end, _, price in ledger.payments.values():
            for at in np.flatnonzero(~ledger.entries.is_yearly[entry]).tolist():
                until = "on" if np.isinf(end[at]) else f"to {end[at]:g}"
                since = start[entry == entry[at]].min() + 1
                texts[entry.item(at)] = f", from year {since:g} {until}"
            for changing in distinct(entry[~np.isnan(price)]).tolist():
                texts[changing] = texts.get(changing, "") + ", later at that year's price"
        return texts

    @cached_property
    def _is_replaced(self) -> Sequence[bool]:
        listed: list[bool] = self._kpis.ledger.entries.of_type(*BY_LIFE).tolist()
        return listed

    def _figure_line(self, figure: Figure, value: float | None) -> Line:
        return Line(figure.name, value, figure.shown, figure.digits, figure.label)

    def _inputs(self, name: str) -> Iterable[Line]:
        """What one name under `from` in the catalogue stands for, as far as it is known."""
        results = self._results
        if name in Parameters.model_fields:
            value, unit = getattr(results.parameters, name), unit_of(Parameters.model_fields[name])
            counts = value is not None and name not in results.unused_parameters
            unit = YES_OR_NO if isinstance(value, bool) else unit
            how = self._tracer.parameter(name)["source"] + ", in the first year" * (
                name in self._kpis.stated.paths
            )
            return [Line(name, value, unit, None, how)] * counts
        if (figure := FIGURES.get(name.removeprefix("system."))) is None:
            return self._of_design(name)
        if name in self.values:
            value = self.values[name]
        elif name.startswith("full_"):
            of_consumers = results.allocation.consumers[name.removeprefix("full_")]
            value = json_number(or_zero(of_consumers)[self.target.assets].sum())
        else:
            value = self._figures_of(Scope.SYSTEM, 0)[0].get(figure.name)
        return [self._figure_line(figure, value)._replace(label=name)] * (value is not None)

    def _of_design(self, name: str) -> Iterator[Line]:
        kpis, assets, tracer = self._kpis, self._system.assets, self._tracer
        at, inside = self.target.position, self.target.assets
        match name:
            case "power":
                yield input_line(
                    "rated power", assets.power[at] / 1e6, "MW", in_words(tracer.size(at))
                )
            case "full_charge":
                stated = in_words(tracer.attribute(at, "capacity", "volume"))
                yield input_line("full charge", assets.full_charge[at] / MWH, "MWh", stated)
            case "route_length":
                yield input_line(
                    "supply pipe", assets.route_length[inside].sum(), "m", "each one's length"
                )
            case "heater_size":
                watts = consumer_peaks(kpis, Findings())[inside].sum()
                yield input_line("size", watts / 1e3, "kW", "the consumers' peaks, added up")
            case "grid_factor":
                grid = grid_factor(self._system, kpis.parameters, kpis.shipped)
                source = tracer.stated(grid.stated_in[0], grid.position[0], ABSENT, is_factor=True)
                yield input_line("electricity", grid.value[0] * MWH, "kg/MWh", in_words(source))
            case "cash_flow":
                net = cash_flow(kpis.ledger, Escalation.of(kpis.parameters).when_due())["net"]
                yield from running_total(net, "income less costs")
            case "to_equity" | "taxed" | "debt_service" | "connection_count":
                yield from money_inputs(self._results, name)
            case "series" | "pumps":
                yield from self._series(of_pumps=name == "pumps")
            case _:
                yield from network_inputs(self._results, tracer, self.target, name)

    def _series(self, *, of_pumps: bool) -> Iterator[Line]:
        system, flows, energy = self._system, self._system.flows, self._kpis.boundary.energy
        is_pump = system.assets.where(lambda technology: technology.flow_type is FlowType.FUEL)
        chosen = is_pump[flows.asset] if of_pumps else system.has_peak
        for flow in np.flatnonzero(
            chosen & self.target.assets[flows.asset] & (energy >= 0)
        ).tolist():
            label = f"{system.assets.name[flows.asset[flow]]}, {self._flow_name(flow)}"
            yield input_line(
                label, energy[flow] / MWH, "MWh/yr", in_words(self._tracer.energy(flow))
            )


def _largest_first(lines: Iterable[Line]) -> list[Line]:
    """What is unknown comes first of all, as it may be the largest."""
    return sorted(lines, key=lambda line: -np.inf if line.value is None else -abs(line.value))
