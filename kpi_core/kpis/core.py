"""The figures of cost, energy and CO2, as columns under the keys that the catalogue has."""

from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from kpi_core.accounts.ledger import EntryKind, Ledger
from kpi_core.accounts.periods import Load
from kpi_core.energy.balance import supply_of
from kpi_core.energy.boundary import Boundary
from kpi_core.model.arrays import Figures, Floats
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import YearlyFlows
from kpi_core.model.system import System
from kpi_core.parameters import Parameters


@dataclass(frozen=True)
class Kpis:
    """All that kpicalculator needs, and what the other results follow from."""

    system: System
    parameters: Parameters
    """In the first year, and without the shipped emission factors if those do not apply."""
    stated: Parameters
    shipped: frozenset[str]
    main_product: Kind
    yearly: YearlyFlows
    boundary: Boundary
    load: Load
    ledger: Ledger
    terms: Figures
    """What each entry of the ledger adds to each figure."""
    assets: Figures
    balance: Figures
    """J a year, with a row an area or building, and a column a kind of carrier."""
    totals: Figures
    """A row an area or building, with all that lies in it. Row 0 is the system."""
    flow_shares: Floats
    """For each flow, the part of its CO2 that is for the main product's customers."""
    emissions_are_whole: bool
    """Nearly all the heat has a known origin or emission factor."""

    @property
    def tariff(self) -> float | None:
        """EUR/MWh in the first year."""
        return cast("float | None", self.parameters.heat_tariff)

    @property
    def delivers_heat(self) -> bool:
        is_consumed = bool(self.balance["consumption"][0, Kind.HEAT] > 0)
        return is_consumed and not self.system.missing_sources(Kind.HEAT)

    @cached_property
    def main_supply(self) -> Floats:
        """J a year that each asset adds of the main product, also as a by-product."""
        return supply_of(self.system, self.boundary.energy, self.main_product)

    @cached_property
    def flow_emissions(self) -> Floats:
        """t a year; unknown for a flow to which no factor applies."""
        entries, tonnes = self.ledger.entries, np.full(len(self.system.flows), np.nan)
        is_co2 = entries.of_kind(EntryKind.CO2) & entries.is_yearly
        tonnes[entries.flow[is_co2]] = entries.amount[is_co2]
        return tonnes

    def for_main_product(self, figure: str) -> Floats:
        """For each asset, the part of a figure that is for the main product's customers."""
        return self.ledger.by_asset(self.terms[figure] * self.ledger.main_share)
