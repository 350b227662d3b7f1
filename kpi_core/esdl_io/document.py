"""The ESDL tree: parsing it safely, finding things in it, and writing it back."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from lxml import etree

from kpi_core.esdl_io.elements import Element, child, is_a, tag_of
from kpi_core.esdl_io.paths import at_path
from kpi_core.findings import InputError


class Document:
    def __init__(self, root: Element) -> None:
        self.root = root

    @classmethod
    def parse(cls, esdl: str | bytes, max_bytes: int) -> "Document":
        """Parse without reading any other file or host. A string's declared encoding is ignored."""
        is_text = isinstance(esdl, str)
        data = esdl.encode(errors="replace") if isinstance(esdl, str) else esdl
        if len(data) > max_bytes:
            raise InputError(
                "limit_exceeded",
                f"The ESDL is larger than the limit of {max_bytes:,} bytes. Split the design, or "
                "raise KPI_MAX_ESDL_BYTES.",
            )
        parser = etree.XMLParser(
            encoding="utf-8" if is_text else None, resolve_entities=False, no_network=True
        )
        try:
            root = etree.fromstring(data.removeprefix(b"\xef\xbb\xbf").lstrip(), parser)
        except etree.XMLSyntaxError as error:
            fix = (
                "Its encoding is not the one it declares; save it as UTF-8"
                if "encoding" in error.msg.lower()
                else "Correct it there, or save the design again from the MapEditor"
            )
            message = f"The ESDL is not well-formed XML: {error.msg}. {fix}."
            raise InputError("invalid_xml", message) from error
        if root.getroottree().docinfo.doctype:
            raise InputError(
                "invalid_xml", "The ESDL has a DOCTYPE, which ESDL does not use. Remove it."
            )
        if tag_of(root) != "EnergySystem":
            raise InputError(
                "not_an_energy_system",
                f"The file holds a <{tag_of(root)}>, not an EnergySystem. Send a whole design.",
            )
        return cls(root)

    def to_text(self) -> str:
        tree = self.root.getroottree()
        return etree.tostring(tree, encoding="UTF-8", xml_declaration=True).decode() + "\n"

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


def _by_id(scope: Element | None) -> dict[str, list[Element]]:
    index = defaultdict(list)
    for element in () if scope is None else scope.iter("*"):
        if identifier := element.get("id"):
            index[identifier].append(element)
    return index
