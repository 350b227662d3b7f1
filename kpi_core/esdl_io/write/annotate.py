"""Putting the KPIs into the tree, in place of earlier ones, and touching nothing else."""

import re
import uuid
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from lxml import etree

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import XSI, XSI_TYPE, Element, child, children, class_name_of, tag_of
from kpi_core.esdl_io.read.inventory import Inventory
from kpi_core.esdl_io.schema import NAMESPACE
from kpi_core.esdl_io.write.indentation import append_indented, remove_indented
from kpi_core.parameters import Level

MARK = "Calculated by omotes-kpi-worker"
"""The description of all that we write. Stored files depend on it to have their KPIs replaced."""

KPI_CALCULATOR_NAMES = frozenset(
    {
        *("High level cost breakdown [EUR]", "Net Present Value [EUR]"),
        *("Levelized Cost of Energy [EUR/MWh]", "Equivalent Annual Cost [EUR/yr]"),
        *("Total Cost of Ownership [EUR]", "Energy breakdown [Wh]", "Energy efficiency [-]"),
        *("CO2 emissions [g]", "CO2 emissions per MWh [g/MWh]"),
    }
)
"""On the top area, ours take the place of that program's."""

_TOP_HOLDER = str(uuid.uuid5(uuid.NAMESPACE_URL, "omotes-kpi-worker/system"))
# The MapEditor draws an area with such an id from its boundary service.
_BOUNDARY_ID = re.compile(r"(PV|ES|GM|WK|BU)?\d\d", re.IGNORECASE)


class Distribution(NamedTuple):
    name: str
    unit: Mapping[str, str]
    values: Mapping[str, float]


class Scalar(NamedTuple):
    name: str
    unit: Mapping[str, str]
    value: float


class EsdlKpis(NamedTuple):
    """Those of the areas and the assets are made only if the level asks for them."""

    system: list[Distribution]
    of_areas: Callable[[], list[list[Scalar]]]
    of_assets: Callable[[], list[list[Scalar]]]


def annotate(
    document: Document, inventory: Inventory, entries: EsdlKpis, record: Distribution, level: Level
) -> None:
    """`record` says which parameters the entries are for."""
    top = inventory.areas[0]
    _remove_earlier(top.element)
    writer = _Writer(document)
    holder = writer.add(top.element, f"area/{top.key}", [*entries.system, record])
    if holder is not None and is_our_holder(holder.get("id"), holder.get("description")):
        holder.attrib.update(
            {"id": _TOP_HOLDER, "description": _label(document.root.get("name", ""))}
        )
    if level == "system":
        return
    # The map's legend fails on a name that is a distribution on one area and a number on another.
    in_legend = {entry.name for entry in entries.system} if _is_drawn(top.element) else set()
    for area, scalars in zip(inventory.areas[1:], entries.of_areas()[1:], strict=True):
        tag = tag_of(area.element)
        if tag == "area" or level == "asset":
            named = [
                entry._replace(name=f"{entry.name} (area)")
                if tag == "area" and entry.name in in_legend
                else entry
                for entry in scalars
            ]
            writer.add(area.element, f"{tag}/{area.key}", named)
    if level == "asset":
        for asset, scalars in zip(inventory.assets, entries.of_assets(), strict=True):
            # A building has been given the KPIs of all that is in it.
            if asset.element is not inventory.areas[asset.area].element:
                writer.add(asset.element, f"asset/{asset.key}", scalars)


def is_replaced(name: str | None, description: str | None, on_top_area: bool) -> bool:
    return description == MARK or (on_top_area and name in KPI_CALCULATOR_NAMES)


def is_our_holder(identifier: str | None, description: str | None) -> bool:
    """Whether we made this KPIs element. On the top area its description is the design's label."""
    return description == MARK or identifier == _TOP_HOLDER


def _label(name: str) -> str:
    """The dashboard cuts a label of over ten characters to seven, and variants differ at the end.

    >>> _label("Riverside"), _label("Riverside plan B")
    ('Riverside', 'Riversi… B')
    """
    return name if len(name) <= 10 else f"{name[:7]}…{name[-2:]}"


def _is_drawn(area: Element) -> bool:
    if (geometry := child(area, "geometry")) is not None:
        return class_name_of(geometry) not in ("Point", "Line")
    has_scope = area.get("scope", "UNDEFINED") != "UNDEFINED"
    return has_scope and bool(_BOUNDARY_ID.match(area.get("id", "")))


def _remove_earlier(top_area: Element) -> None:
    for holder in list(top_area.iter("{*}KPIs")):
        on_top = holder.getparent() is top_area
        for kpi in list(children(holder, "kpi")):
            if is_replaced(kpi.get("name"), kpi.get("description"), on_top):
                remove_indented(kpi)
        if is_our_holder(holder.get("id"), holder.get("description")) and len(holder) == 0:
            remove_indented(holder)


class _Writer:
    def __init__(self, document: Document) -> None:
        root = document.root
        needed = {"xsi": XSI, "esdl": NAMESPACE}
        declared = {uri: prefix for prefix, uri in root.nsmap.items() if prefix}
        if missing := {prefix: uri for prefix, uri in needed.items() if uri not in declared}:
            in_use = {prefix for item in root.iter("*") for prefix in item.nsmap if prefix}
            etree.cleanup_namespaces(root, top_nsmap=missing, keep_ns_prefixes=in_use | {*missing})
        self._prefix = declared.get(NAMESPACE, "esdl")

    def add(
        self, owner: Element, key: str, entries: Sequence[Distribution | Scalar]
    ) -> Element | None:
        """Returns the KPIs element that they are in."""
        if not entries:
            return None
        # Of several KPIs elements, pyesdl keeps the last.
        holder = next(reversed(list(children(owner, "KPIs"))), None)
        if holder is None:
            holder = self._element("KPIs", "KPIs", id=_stable_id(key), description=MARK)
            append_indented(owner, holder)
        taken = {kpi.get("name") for kpi in children(holder, "kpi")}
        for entry in entries:
            # In the MapEditor, two KPIs of one name hide each other.
            name = f"{entry.name} (KPI worker)" if entry.name in taken else entry.name
            append_indented(holder, self._kpi(entry, name, _stable_id(f"{key}/{name}")))
        return holder

    def _kpi(self, entry: Distribution | Scalar, name: str, identifier: str) -> Element:
        class_name = "DoubleKPI" if isinstance(entry, Scalar) else "DistributionKPI"
        kpi = self._element("kpi", class_name, id=identifier, name=name, description=MARK)
        kpi.append(self._element("quantityAndUnit", "QuantityAndUnitType", **entry.unit))
        if isinstance(entry, Scalar):
            kpi.set("value", _digits(entry.value))
        else:
            distribution = self._element("distribution", "StringLabelDistribution")
            distribution.extend(
                self._element("stringItem", "StringItem", label=label, value=_digits(value))
                for label, value in entry.values.items()
            )
            kpi.append(distribution)
        return kpi

    def _element(self, tag: str, class_name: str, /, **attributes: str) -> Element:
        return etree.Element(tag, {XSI_TYPE: f"{self._prefix}:{class_name}", **attributes})


def _stable_id(name: str) -> str:
    """The same in every run, so that running again changes nothing."""
    return str(uuid.uuid5(uuid.NAMESPACE_URL, f"omotes-kpi-worker/{name}"))


def _digits(value: float) -> str:
    return repr(float(value))
