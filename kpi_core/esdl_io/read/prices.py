"""The cost entries of the assets, each as a price on a basis."""

import math
from collections.abc import Collection, Iterator, Sequence

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element, child, line_of, tag_of
from kpi_core.esdl_io.read.inventory import AssetNode
from kpi_core.esdl_io.read.values import UnreadableError, follow_references, single_value
from kpi_core.findings import Findings
from kpi_core.model.prices import Basis, CostType, Prices, price_row, price_table
from kpi_core.parameters.plausible import LOWEST_LIKELY_RATE
from kpi_core.units import Dimension, UnitError

_COST_TYPES = {
    "investmentCosts": CostType.INVESTMENT,
    "installationCosts": CostType.INSTALLATION,
    "fixedOperationalCosts": CostType.FIXED_OPERATIONAL,
    "fixedOperationalAndMaintenanceCosts": CostType.FIXED_OPERATIONAL,
    "fixedMaintenanceCosts": CostType.FIXED_MAINTENANCE,
    "variableOperationalCosts": CostType.VARIABLE_OPERATIONAL,
    "variableOperationalAndMaintenanceCosts": CostType.VARIABLE_OPERATIONAL,
    "variableMaintenanceCosts": CostType.VARIABLE_MAINTENANCE,
    "developmentCosts": CostType.DEVELOPMENT,
    "decommissioningCosts": CostType.DECOMMISSIONING,
}
_NOT_COSTS = {"marginalCosts", "discountRate"}


def read_prices(
    document: Document, nodes: Sequence[AssetNode], findings: Findings, types: Collection[CostType]
) -> Prices:
    rows = []
    for position, node in enumerate(nodes):
        for entry in _entries(node, findings):
            name = tag_of(entry)
            try:
                value, unit = single_value(document, entry)
                if value == 0:
                    continue
                if name not in _COST_TYPES or _COST_TYPES[name] not in types:
                    raise UnreadableError("it is no cost type that counts. Add it to another")
                row = price_row(position, _COST_TYPES[name], name, value, unit)
                rows.append(row._replace(line=line_of(follow_references(document, entry)[-1])))
            except (UnreadableError, UnitError) as problem:
                findings.warn("cost_unusable", f"{name} counts as 0: {problem}.", node.subject)
                continue
            if unit.scope and rows[-1].basis is Basis.COUNT:
                findings.info(
                    "scope_assumed",
                    f"{name} is per {unit.scope}; aggregationCount is taken as their number.",
                    node.subject,
                )
    return price_table(rows)


def _entries(node: AssetNode, findings: Findings) -> Iterator[Element]:
    for information in node.parts.get("costInformation", ()):
        if "href" in information.attrib:
            findings.warn(
                "cost_unusable",
                "its costInformation is in another file and counts as 0. Copy it into this one.",
                node.subject,
            )
        for name in information.keys():  # noqa: SIM118 - an element iterates over its children
            if name in _COST_TYPES or name == "discountRate":
                findings.warn(
                    "cost_unusable",
                    f"{name} is an attribute and is ignored. Make it a SingleValue element.",
                    node.subject,
                )
        yield from (
            item for item in information.iterchildren("*") if tag_of(item) not in _NOT_COSTS
        )


def read_discount_rate(document: Document, node: AssetNode, findings: Findings) -> float:
    """The asset's own rate as a fraction, or NaN."""
    information = next(iter(node.parts.get("costInformation", ())), None)
    profile = None if information is None else child(information, "discountRate")
    if profile is None:
        return math.nan
    try:
        percent, unit = single_value(document, profile)
        if unit.dimension not in (Dimension.FRACTION, Dimension.NONE) or not 0 <= percent <= 100:
            raise UnreadableError("it is not a percentage from 0 to 100")
    except UnreadableError as problem:
        findings.warn(
            "discount_rate_unusable",
            f"the system's discount rate is used in place of its own: {problem}. Correct it.",
            node.subject,
        )
        return math.nan
    if 0 < percent < (1 if unit.dimension is Dimension.NONE else LOWEST_LIKELY_RATE):
        findings.warn(
            "discount_rate_suspect",
            f"its discountRate is read as {percent:g} %, but looks like a fraction. "
            "Write 5 for 5 %, in PERCENT.",
            node.subject,
        )
    return percent / 100
