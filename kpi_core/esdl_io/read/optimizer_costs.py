"""The costs that the optimizer has written into its result as KPIs of its own."""

import math
import re
from contextlib import suppress

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import class_name_of
from kpi_core.esdl_io.read.inventory import Inventory
from kpi_core.esdl_io.read.values import UnreadableError, number
from kpi_core.model.prices import OptimizerCosts

_NAME = re.compile(
    r"(EAC - )?(High level cost|CAPEX|OPEX) breakdown(?: \[EUR\])? "
    r"\((?:yearly averaged|([1-9]\d{0,3}(?:\.\d+)?) year period)\)"
)


def read_optimizer_costs(document: Document, inventory: Inventory) -> OptimizerCosts | None:
    """Figures for a period go first. Its simulation workflow writes only yearly ones."""
    found: dict[str, tuple[float, dict[str, float]]] = {}
    is_annualised = False
    for kpi in document.top_area().iterfind("{*}KPIs/{*}kpi"):
        if match := _NAME.fullmatch(kpi.get("name", "")):
            with suppress(UnreadableError):
                items = kpi.iterfind("{*}distribution/{*}stringItem")
                values = {item.get("label", ""): number(item, "value", 0.0) for item in items}
                if match[3] or match[2] not in found:
                    found[match[2]] = float(match[3] or 1), values
                is_annualised |= bool(match[1])
    if "High level cost" not in found:
        return None
    years, totals = found["High level cost"]
    opex_years, opex = found.get("OPEX", (1.0, {}))
    return OptimizerCosts(
        years=years,
        is_annualised=is_annualised,
        capex=(totals.get("CAPEX", math.nan), found.get("CAPEX", (years, {}))[1]),
        opex=(totals.get("OPEX", math.nan) / years, {k: v / opex_years for k, v in opex.items()}),
        class_of_asset=[class_name_of(node.element) for node in inventory.assets],
    )
