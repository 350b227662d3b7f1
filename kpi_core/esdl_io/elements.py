"""Elements as ESDL objects, whatever their namespace prefix."""

from collections.abc import Iterator

from lxml import etree

from kpi_core.esdl_io.schema import EsdlClass, esdl_class
from kpi_core.findings import Subject

Element = etree._Element

XSI = "http://www.w3.org/2001/XMLSchema-instance"
_LAST_EXACT_LINE = 65_535
XSI_TYPE = f"{{{XSI}}}type"


def tag_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def children(parent: Element, *tags: str) -> Iterator[Element]:
    return parent.iterchildren(*[f"{{*}}{tag}" for tag in tags])


def child(parent: Element, tag: str) -> Element | None:
    return next(parent.iterchildren(f"{{*}}{tag}"), None)


def class_name_of(element: Element) -> str:
    """Its xsi:type, or else the class that the schema implies."""
    if stated := element.get(XSI_TYPE):
        return stated.rpartition(":")[2]
    parent = element.getparent()
    if parent is None:
        return tag_of(element)
    parent_class = class_of(parent)
    member = parent_class.members.get(tag_of(element)) if parent_class else None
    return member.type_name if member else ""


def class_of(element: Element) -> EsdlClass | None:
    return esdl_class(class_name_of(element))


def is_a(element: Element, class_name: str) -> bool:
    found = class_of(element)
    return found is not None and class_name in found.lineage


def subject_of(element: Element) -> Subject:
    identifier = element.get("id") or None
    name = element.get("name") or identifier
    what = class_name_of(element) or tag_of(element)
    return Subject(
        f"{what} '{name}'" if name else f"{what} on line {element.sourceline}", identifier
    )


def line_of(element: Element) -> int | None:
    """The line on which its start tag ends. None for an element that is not from the file."""
    line = element.sourceline
    if line is None or line < _LAST_EXACT_LINE:
        return line
    # Beyond that, libxml2 gives the line on which the text after the tag ends.
    while not element.text and len(element):
        element = element[0]
    return max(line - (element.text or element.tail or "").count("\n"), _LAST_EXACT_LINE)
