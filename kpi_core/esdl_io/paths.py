"""Paths such as //@instance.0/@area/@asset.3, by which ESDL refers to an object without an id."""

import re
from itertools import islice

from kpi_core.esdl_io.elements import Element, children, class_of, tag_of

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
