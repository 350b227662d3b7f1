"""The ESDL tree: parsing it safely, finding things in it, and writing it back."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from lxml import etree

from kpi_core.esdl_io.elements import (
    XSI,
    XSI_TYPE,
    Element,
    child,
    children,
    class_name_of,
    class_of,
    is_a,
    tag_of,
)
from kpi_core.esdl_io.schema import NAMESPACE
from kpi_core.findings import Findings, InputError
from kpi_core.markup import not_well_formed, without_preamble
from kpi_core.packing import PackingError, binary_format, unpacked
from kpi_core.text import TextSink, as_utf8

_STEP = re.compile(r"@(\w+)(?:\.([0-9]{1,9}))?")


def at_path(root: Element, path: str) -> Element | None:
    element: Element | None = root
    for step in filter(None, path.split("/")):
        match = _STEP.fullmatch(step)
        if element is None or not match or _is_list(element, match[1]) != bool(match[2]):
            return None
        element = next(islice(children(element, match[1]), int(match[2] or 0), None), None)
    return element


def path_of(element: Element) -> str:
    parent, tag = element.getparent(), tag_of(element)
    if parent is None:
        return "/"
    position = f".{list(children(parent, tag)).index(element)}" if _is_list(parent, tag) else ""
    return f"{path_of(parent)}/@{tag}{position}"


def _is_list(parent: Element, tag: str) -> bool:
    found = class_of(parent)
    return found is not None and tag in found.members and found.members[tag].many


_WAY_IN = {
    "Asset": ("instance", "area", "asset"),
    "Area": ("instance", "area"),
    "Instance": ("instance",),
    "EnergySystem": (),
}


def in_a_system(fragment: Element, findings: Findings) -> Element:
    """A new EnergySystem around it, since KPIs need an area to stand on."""
    entry = child(fragment, "esdl") if tag_of(fragment) == "EnergyDataDescription" else None
    fragment = fragment if entry is None else entry
    found, class_name = class_of(fragment), class_name_of(fragment)
    tags = next((way for name, way in _WAY_IN.items() if found and name in found.lineage), None)
    if tags is None:
        raise InputError(
            "not_an_energy_system",
            f"The file holds a <{class_name or tag_of(fragment)}>, not an EnergySystem. Send a "
            "whole design.",
        )
    stem, prefixes = fragment.get("id") or class_name, {"esdl": NAMESPACE, "xsi": XSI}
    prefixes |= {
        prefix: uri for prefix, uri in fragment.nsmap.items() if prefix and prefix != "xsi"
    }
    system = etree.Element(f"{{{NAMESPACE}}}EnergySystem", id=f"{stem}_system", nsmap=prefixes)
    system.set("name", fragment.get("name") or class_name)
    if not tags:
        system.attrib.update({name: text for name, text in fragment.items() if name != XSI_TYPE})
        system.extend(fragment)
        return system
    parent = system
    for tag in tags[:-1]:
        parent = etree.SubElement(parent, tag, id=f"{stem}_{tag}")
    parent.append(fragment)
    fragment.tag = tags[-1]
    fragment.set(XSI_TYPE, f"esdl:{class_name}")
    findings.info(
        "system_assumed",
        f"The file holds one {class_name}. It is calculated, and written, as a system of its own.",
    )
    return system


_FEW_NODES = 1_000_000


class Document:
    def __init__(self, root: Element) -> None:
        self.root = root

    @classmethod
    def parse(
        cls, esdl: str | bytes, max_bytes: int, findings: Findings | None = None
    ) -> "Document":
        """Parse without reading any other file or host."""
        findings = findings or Findings()
        data, guess = as_utf8(unpacked_esdl(esdl, max_bytes))
        _check_size(len(data) if isinstance(esdl, str) else 0, max_bytes)
        # An element or attribute takes some 200 bytes in the tree, however short it is written.
        most = max(_FEW_NODES, max_bytes // 8)
        if len(data) > most and data.count(b"<") + data.count(b"=") > most:
            raise _too_large(f"has more than the limit of {most:,} tags and attributes")
        data, has_preamble = without_preamble(data, "The ESDL")
        parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True)
        try:
            root = etree.fromstring(data, parser)
        except etree.XMLSyntaxError as error:
            if error.code == etree.ErrorTypes.ERR_NO_MEMORY:
                raise MemoryError from error
            raise not_well_formed("The ESDL", error) from error
        if guess:
            findings.info("encoding_assumed", f"The ESDL: {guess} Check its accented names.")
        if has_preamble:
            findings.info("text_ignored", "The text before the ESDL's XML is left out.")
        return cls(root if tag_of(root) == "EnergySystem" else in_a_system(root, findings))

    def to_text(self) -> str:
        sink = TextSink()
        self.root.getroottree().write(sink, encoding="UTF-8", xml_declaration=True)
        sink.write(b"\n")
        return sink.text()

    def top_area(self) -> Element:
        instance = child(self.root, "instance")
        area = None if instance is None else child(instance, "area")
        if area is None:
            raise InputError(
                "not_an_energy_system",
                "The ESDL has no instance with an area, so it has no assets. Send a whole design.",
            )
        return area

    def resolve(self, reference: str | None, class_name: str) -> Element | None:
        """The object of that class with this id or path. As in pyesdl, the last of an id wins."""
        if not reference:
            return None
        reference = reference.removeprefix("#")
        return next((item for item in self._candidates(reference) if is_a(item, class_name)), None)

    def _candidates(self, reference: str) -> Iterator[Element]:
        if not reference.startswith("/"):
            # Nearly every target is a shared object, which saves indexing the whole tree.
            yield from reversed(self._shared_objects.get(reference, []))
            yield from reversed(self._all_objects.get(reference, []))
        elif (target := at_path(self.root, reference)) is not None:
            yield target

    @cached_property
    def _shared_objects(self) -> dict[str, list[Element]]:
        return _by_id(child(self.root, "energySystemInformation"))

    @cached_property
    def _all_objects(self) -> dict[str, list[Element]]:
        return _by_id(self.root)


def unpacked_esdl(esdl: str | bytes, max_bytes: int) -> str | bytes:
    """The document itself, also out of a zip or gzip file. Either must be within the limit."""
    _check_size(len(esdl), max_bytes)
    if isinstance(esdl, str):
        return esdl
    try:
        esdl = unpacked(esdl, max_bytes, (".esdl",))
    except PackingError as problem:
        raise InputError("invalid_xml", f"The ESDL cannot be read: {problem}.") from problem
    _check_size(len(esdl), max_bytes)
    if other := binary_format(esdl):
        raise InputError("invalid_xml", f"The file is {other}, and no ESDL. Name the design.")
    return esdl


def _check_size(size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise _too_large(f"is larger than the limit of {max_bytes:,} bytes")


def _too_large(how: str) -> InputError:
    return InputError(
        "limit_exceeded", f"The ESDL {how}. Split the design, or raise KPI_MAX_ESDL_BYTES."
    )


def _by_id(scope: Element | None) -> dict[str, list[Element]]:
    index = defaultdict(list)
    for element in () if scope is None else scope.iter("*"):
        if identifier := element.get("id"):
            index[identifier].append(element)
    return index
