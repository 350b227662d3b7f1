"""Where a price or a quantity comes from: a line of the design, a series or a parameter."""

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from kpi_core.accounts.ledger import UNITS, EntryKind
from kpi_core.accounts.payment_dates import COSTS, OTHER_INCOME, Escalation, PaymentType
from kpi_core.esdl_io.elements import children, line_of
from kpi_core.esdl_io.read.inventory import Inventory
from kpi_core.kpis.core import Kpis
from kpi_core.model.arrays import ABSENT, Figures, Json, json_numbers
from kpi_core.model.asset.technologies import PricedOn
from kpi_core.model.energy.derivation import Derivation
from kpi_core.model.energy.flows import FlowType
from kpi_core.model.prices import Basis, CostType
from kpi_core.model.profiles import ESTIMATE, Profile, Samples
from kpi_core.model.stated import PARAMETER_NAMES, StatedIn
from kpi_core.parameters.resolve import ResolvedParameters
from kpi_core.series.gather import SystemSeries
from kpi_core.series.power import parts_of

LEDGER_KEYS = (
    *("side", "kind", "asset", "carrier", "year", "time", "quantity", "unit", "price", "amount"),
    *("present_value", "price_from", "quantity_from"),
)
_FINANCING = {
    "loan_drawn": ("debt_share", "that year's purchases less its subsidy"),
    "interest": ("interest_rate", "the debt at the start of the year"),
    "repayment": ("", "the annuities less their interest"),
    "tax": ("tax_rate", "the profit after earlier losses"),
}
_ATTRIBUTES = {
    Basis.COUNT: "aggregationCount",
    Basis.LENGTH: "length",
    Basis.SURFACE: "surfaceArea",
    Basis.VOLUME: "volume",
    Basis.CAPACITY: "capacity",
}


class Tracer:
    """Each answer is a small JSON object, made on request. Empty if nothing states the input."""

    def __init__(
        self, kpis: Kpis, series: SystemSeries, inventory: Inventory, resolved: ResolvedParameters
    ) -> None:
        self._kpis, self._series, self._nodes, self._resolved = (
            kpis,
            series,
            inventory.assets,
            resolved,
        )
        self._system, self._entries = kpis.system, kpis.ledger.entries

    def price(self, entry: int) -> Json:
        entries = self._entries
        is_factor = entries.kind[entry] == EntryKind.CO2
        return self.stated(
            entries.stated_in[entry],
            entries.position[entry],
            entries.asset[entry],
            is_factor=is_factor,
        )

    def stated(self, stated_in: int, position: int, asset: int, *, is_factor: bool) -> Json:
        carriers, over_time = self._system.carriers, self._series.prices.get(position)
        match stated_in:
            case StatedIn.COST:
                return {"line": self._system.prices.line[position]}
            case StatedIn.PARAMETER:
                return self.parameter(PARAMETER_NAMES[position])
            case StatedIn.CARRIER if is_factor:
                return {"attribute": "emission", "line": carriers.line[position]}
            case StatedIn.CARRIER if over_time and isinstance(over_time.profile.location, Samples):
                return {"series": carriers.name[position] or "price", "source": "file"}
            case StatedIn.CARRIER:
                return {"line": carriers.price_line[position]}
            case StatedIn.RELATION:
                return {
                    "attribute": "behaviour",
                    "line": line_of(self._nodes[asset].parts["behaviour"][0]),
                }
            case StatedIn.ORIGIN:
                return {"rule": "renewable energy and waste heat emit nothing"}
        return {}

    def parameter(self, name: str) -> Json:
        return {"parameter": name, "source": self._resolved.place_of(name)}

    def attribute(self, asset: int, *names: str) -> Json:
        """The first of them that the asset states."""
        node = self._nodes[asset]
        if stated := [name for name in names if name in node.stated]:
            return {"attribute": stated[0], "line": self.line(asset)}
        return {"attribute": names[0], "source": "default"}

    def line(self, asset: int) -> int | None:
        return line_of(self._nodes[asset].element)

    def size(self, asset: int) -> Json:
        return self.attribute(asset, *self._system.assets.equipment[asset].technology.size, "power")

    def quantity(self, entry: int) -> Json:
        entries = self._entries
        kind, asset, basis = entries.kind[entry], entries.asset[entry], Basis(entries.basis[entry])
        is_connection = kind in (EntryKind.STANDING_CHARGE, EntryKind.CONNECTION_FEE)
        if asset == ABSENT:
            return {"rule": "once"}
        if is_connection and self._kpis.parameters.connections is not None:
            return self.parameter("connections")
        if basis in _ATTRIBUTES:
            return self.attribute(asset, _ATTRIBUTES[basis])
        if basis is Basis.POWER:
            return self.size(asset)
        if basis is Basis.MASS:
            return {"rule": "its CO2"}
        if basis is Basis.CAPEX:
            is_cost = entries.kind[entry] < len(CostType)
            return {"rule": "its investment and installation" if is_cost else "its purchase"}
        if not entries.is_yearly[entry]:
            return {"rule": "its supply while another source does not stand"}
        flow = entries.flow[entry]
        return self.energy(self._priced_flow(asset, basis) if flow == ABSENT else flow)

    def energy(self, flow: int) -> Json:
        """Its series; or the series that it follows from, with the attribute that relates them."""
        if flow == ABSENT:
            return {}
        if self._kpis.boundary.from_balance[flow]:
            return {"rule": "what its grid's balance leaves"}
        asset, sources = self._system.flows.asset[flow], self._sources_of(flow)
        picks = [
            self._series.by_flow[source] for source in sources if self._kpis.yearly.measured[source]
        ]
        if not picks:
            return {}
        profile = parts_of(picks[0])[0]
        names = " and ".join(
            dict.fromkeys(part.name or "profile" for pick in picks for part in parts_of(pick))
        )
        found = {"series": names} | self.place_of(profile, self._system.flows.asset[sources[0]])
        if self._kpis.yearly.measured[flow] or flow in self._series.back_from:
            return found
        equipment = self._system.assets.equipment[asset]
        names_ratio = ("behaviour",) * bool(equipment.port_ratios) + equipment.technology.ratios
        return {"series": names} | (self.attribute(asset, *names_ratio) if names_ratio else {})

    def _sources_of(self, flow: int) -> list[int]:
        sources = self._derivation.sources_of(int(flow))
        return [
            *sources,
            *(back for source in sources for back in self._series.back_from.get(source, ())),
        ]

    @cached_property
    def _derivation(self) -> Derivation:
        return self._system.ratios.derive_from(self._kpis.yearly.measured)

    def place_of(self, profile: Profile, asset: int) -> Json:
        if profile.name == ESTIMATE:
            return {}
        if isinstance(profile.location, Samples) or profile.port is None:
            return {"source": "file or frame"}
        stated = list(children(self._nodes[asset].ports[profile.port], "profile"))
        named = (element for element in stated if profile.name in element.values())
        return {"line": line_of(next(named, stated[0]))}

    def _priced_flow(self, asset: int, basis: Basis) -> int:
        flows, technology = self._system.flows, self._system.assets.equipment[asset].technology
        of_asset = range(*flows.first[asset : asset + 2])
        on_fuel = basis is Basis.FUEL_VOLUME or technology.priced_on is PricedOn.FUEL
        fuels = (flow for flow in of_asset if on_fuel and flows.flow_type[flow] == FlowType.FUEL)
        return next(fuels, of_asset[0] if of_asset else ABSENT)

    def ledger_rows(self, financed_flow: Figures | None) -> list[Json]:
        """Each payment, by year. The sale of heat is listed only if there is a tariff."""
        kpis, ledger, entries = self._kpis, self._kpis.ledger, self._entries
        is_sale = entries.of_type(PaymentType.CONSUMPTION) & ~np.isnan(entries.price)
        is_cost = entries.of_type(*COSTS)
        listed = ledger.listed(
            is_cost | is_sale | entries.of_type(*OTHER_INCOME), Escalation.of(kpis.parameters)
        )
        quantity, price = entries.quantity[listed.entry] * listed.share, listed.price
        amounts = (
            quantity,
            price,
            quantity * price,
            quantity * price * (1 + ledger.rate[listed.entry]) ** -listed.time,
        )
        keys = [*self._system.assets.key, None]
        carriers = [*(subject.id for subject in self._system.carriers.subject), None]
        carrier_of = np.append(self._system.flows.carrier, ABSENT)[entries.flow]
        priced_as = np.where(entries.stated.by_carrier, entries.position, carrier_of)

        @cache
        def described(entry: int) -> tuple[tuple[object, ...], str, tuple[Json | None, ...]]:
            side, kind = "cost" if is_cost[entry] else "income", EntryKind(entries.kind[entry])
            whose = side, kind.name.lower(), keys[entries.asset[entry]], carriers[priced_as[entry]]
            unit = UNITS[Basis(entries.basis[entry])][0]
            return whose, unit, (self.price(entry) or None, self.quantity(entry) or None)

        rows = []
        columns = listed.entry.tolist(), listed.year.tolist(), listed.time.tolist()
        for entry, year, time, size, *money in zip(
            *columns, *map(json_numbers, amounts), strict=True
        ):
            whose, unit, sources = described(entry)
            rows.append(
                dict(
                    zip(
                        LEDGER_KEYS, (*whose, year, time, size, unit, *money, *sources), strict=True
                    )
                )
            )
        rows += self._financing_rows(financed_flow) if financed_flow else []
        return sorted(rows, key=lambda row: row["time"])

    def _financing_rows(self, flow: Figures) -> Iterator[Json]:
        for kind, (parameter, base) in _FINANCING.items():
            price = (getattr(self._kpis.parameters, parameter) or 0) / 100 if parameter else 1.0
            sources = self.parameter(parameter or "loan_term"), {"rule": base}
            for year in np.flatnonzero(flow[kind]).tolist():
                amount = flow[kind].item(year)
                money = (
                    amount / price,
                    "EUR",
                    price,
                    amount,
                    amount * (1 + self._kpis.ledger.system_rate) ** -year,
                )
                whose = "financing", kind, None, None, year, float(year)
                yield dict(zip(LEDGER_KEYS, (*whose, *money, *sources), strict=True))


def in_words(source: Json | None) -> str:
    """
    >>> in_words({"series": "Heat_flow", "attribute": "COP", "line": 40})
    'series Heat_flow, COP, line 40'
    >>> in_words({"parameter": "gas_price", "source": "flag"})
    'gas_price, flag'
    """
    prefixes = {"series": "series ", "line": "line "}
    words = (f"{prefixes.get(key, '')}{value}" for key, value in (source or {}).items())
    return ", ".join(words) or "not stated"
