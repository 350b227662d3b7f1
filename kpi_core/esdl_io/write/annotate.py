"""Putting the KPIs into the tree, in place of earlier ones, and touching nothing else."""

import uuid
from collections.abc import Sequence

from lxml import etree

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import XSI, XSI_TYPE, Element, children, tag_of
from kpi_core.esdl_io.read.inventory import Inventory
from kpi_core.esdl_io.schema import NAMESPACE
from kpi_core.esdl_io.write.indentation import append_indented, remove_indented
from kpi_core.esdl_io.write.kpi_entries import KPI_CALCULATOR_NAMES, Distribution, Entries, Scalar
from kpi_core.parameters import Level

MARK = "Calculated by omotes-kpi-worker"
"""The description of all that we write. Stored files depend on it to have their KPIs replaced."""


def annotate(document: Document, inventory: Inventory, entries: Entries, level: Level) -> None:
    top = inventory.places[0]
    _remove_earlier(top.element)
    writer = _Writer(document)
    writer.add(top.element, f"area/{top.key}", entries.system)
    if level == "system":
        return
    for position, place in enumerate(inventory.places[1:], start=1):
        tag = tag_of(place.element)
        if tag == "area" or level == "asset":
            writer.add(place.element, f"{tag}/{place.key}", entries.of_place(position))
    if level == "asset":
        for position, asset in enumerate(inventory.assets):
            # A building has been given the KPIs of all that is in it.
            if asset.element is not inventory.places[asset.place].element:
                writer.add(asset.element, f"asset/{asset.key}", entries.of_asset(position))


def is_replaced(name: str | None, description: str | None, on_top_area: bool) -> bool:
    return description == MARK or (on_top_area and name in KPI_CALCULATOR_NAMES)


def _remove_earlier(top_area: Element) -> None:
    for holder in list(top_area.iter("{*}KPIs")):
        on_top = holder.getparent() is top_area
        for kpi in list(children(holder, "kpi")):
            if is_replaced(kpi.get("name"), kpi.get("description"), on_top):
                remove_indented(kpi)
        if holder.get("description") == MARK and len(holder) == 0:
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

    def add(self, owner: Element, key: str, entries: Sequence[Distribution | Scalar]) -> None:
        if not entries:
            return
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
