"""The two halves of a calculation. The first reads, and needs no parameter of the second."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.read.design import read_design
from kpi_core.esdl_io.read.inventory import Inventory
from kpi_core.findings import Findings, Severity
from kpi_core.kpis.calculate import calculate
from kpi_core.model.profiles import PriceProfile, Profile, Samples, StoredSeries
from kpi_core.model.results import Kpis
from kpi_core.model.system import System
from kpi_core.parameters import Parameters
from kpi_core.series.access import DatabaseAccess
from kpi_core.series.budget import SampleBudget
from kpi_core.series.choose import Choice
from kpi_core.series.databases.summary import Summary
from kpi_core.series.fetch import fetch, fetch_summed
from kpi_core.series.pricing import Biller
from kpi_core.series.supplied import SuppliedSeries
from kpi_core.series.yearly import lesser_needs, wanted_profiles, yearly_flows
from kpi_core.sources import choose_sources


@dataclass(frozen=True)
class Inputs:
    system: System
    choices: Mapping[int, Choice]
    samples: Mapping[Profile, Samples]
    prices: Mapping[int, PriceProfile]
    port_ids: Sequence[Sequence[str]] = ()
    summaries: Mapping[Profile, Summary] = field(default_factory=dict)
    """In place of samples, where a database has added a series up."""
    fetch_summed: Callable[[], Mapping[Profile, Samples]] = field(default=dict, repr=False)

    @cached_property
    def all_samples(self) -> Mapping[Profile, Samples]:
        """This reads the series that were only added up."""
        return {**self.samples, **self.fetch_summed()}


def gather(
    document: Document,
    inventory: Inventory,
    given: SuppliedSeries,
    databases: DatabaseAccess | None,
    budget: SampleBudget,
    findings: Findings,
    on_progress: Callable[[float], None] = lambda share: None,
    *,
    with_sums: bool,
) -> Inputs:
    """Without `databases`, the series in them are left out with a warning, results too."""
    design = read_design(document, inventory, findings)
    system, prices = design.system, design.price_profiles
    choices = choose_sources(document, design, given, findings)
    wanted = wanted_profiles(system.assets, choices) | dict(prices.values())
    if databases is None:
        stored = [profile for profile in wanted if isinstance(profile.location, StoredSeries)]
        findings.add_shared(
            Severity.WARNING,
            "databases_not_read",
            "the series are in a database, which this call does not read, so their energy, "
            "variable costs and emissions are left out. Set use_database_profiles.",
            list(dict.fromkeys(wanted.pop(profile) for profile in stored)),
        )
    access = databases or DatabaseAccess()
    needs = lesser_needs(system, choices, prices.keys()) if with_sums and access.adds_up else {}
    samples, summaries = fetch(wanted, needs, access, budget, on_progress, findings)
    summed = {profile: (wanted[profile], summary) for profile, summary in summaries.items()}
    # Without sums nothing holds on to the credentials.
    fetch_later = partial(fetch_summed, summed, access, budget) if summed else dict
    port_ids = [[port.element.get("id", "") for port in own] for own in design.ports]
    return Inputs(system, choices, samples, prices, port_ids, summaries, fetch_later)


def assess(inputs: Inputs, parameters: Parameters, findings: Findings) -> Kpis:
    system = inputs.system
    biller = Biller(system, inputs.prices, inputs.samples, findings)
    flows = yearly_flows(
        system.assets, inputs.choices, inputs.samples, inputs.summaries, biller, findings
    )
    return calculate(system, flows, biller.bills, parameters, findings)
