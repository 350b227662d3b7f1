"""Adding and removing elements in the indentation that the document already has."""

from lxml import etree

from kpi_core.esdl_io.elements import Element

_STEP = "  "


def append_indented(parent: Element, new: Element) -> None:
    outer = _space_before(parent)
    if "\n" in outer:
        outer = outer[outer.rindex("\n") :]
        _indent_inside(new, outer + _STEP)
        if len(parent):
            new.tail, parent[-1].tail = parent[-1].tail, outer + _STEP
        else:
            new.tail, parent.text = outer, outer + _STEP
    parent.append(new)


def remove_indented(old: Element) -> None:
    """The inverse of `append_indented`."""
    parent, previous = old.getparent(), old.getprevious()
    if parent is None:
        return
    if previous is not None:
        previous.tail = old.tail
    else:
        parent.text = old.tail if len(parent) > 1 else None
    parent.remove(old)


def remove_comments(root: Element) -> int:
    """pyesdl cannot load them. Returns how many there were."""
    comments = list(root.iter(etree.Comment, etree.ProcessingInstruction))
    for comment in comments:
        remove_indented(comment)
    return len(comments)


def _space_before(element: Element) -> str:
    parent, previous = element.getparent(), element.getprevious()
    text = previous.tail if previous is not None else None if parent is None else parent.text
    return text if text and text.isspace() else ""


def _indent_inside(element: Element, own_indent: str) -> None:
    for inner in element:
        _indent_inside(inner, own_indent + _STEP)
        inner.tail = own_indent + _STEP
    if len(element):
        element.text, element[-1].tail = own_indent + _STEP, own_indent
