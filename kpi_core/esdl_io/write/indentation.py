"""Adding and removing elements in the indentation that the document already has."""

from lxml import etree

from kpi_core.esdl_io.elements import Element

_STEP = "  "


def append_indented(parent: Element, new: Element) -> None:
    _, newline, spaces = _space_before(parent).rpartition("\n")
    outer, inner = (newline + spaces, newline + spaces + _STEP) if newline else (None, None)
    if inner:
        _indent_inside(new, inner)
    # The space before the closing tag stays there, which is where removing looks for it.
    if len(parent):
        new.tail, parent[-1].tail = parent[-1].tail, inner
    elif not parent.text:
        new.tail, parent.text = outer, inner
    parent.append(new)


def remove_indented(old: Element) -> None:
    """The inverse of `append_indented`."""
    parent, previous = old.getparent(), old.getprevious()
    if parent is None:
        return
    if previous is not None:
        previous.tail = old.tail
    elif old.tail or len(parent) > 1:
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
