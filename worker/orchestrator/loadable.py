"""Whether an older pyesdl can load the tree, found out without loading it.

The rules are those of pyesdl 25.5.1. It passes over unknown attributes and unknown enumeration
values, and raises on all that is reported here.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from lxml import etree

from kpi_core.esdl_io.document import Document, at_path, path_of
from kpi_core.esdl_io.elements import XSI, XSI_TYPE, Element, tag_of
from kpi_core.esdl_io.schema import NAMESPACE, EsdlClass, Feature, esdl_class
from kpi_core.esdl_io.write.indentation import remove_comments
from kpi_core.findings import Findings

# Gone from today's schema, but still parsed by the older one.
_RETIRED = {("GeothermalSource", "flowRate"): Feature("EDouble", False, False, parse=float)}


class Obstacle(NamedTuple):
    element: Element
    reason: str


def load_obstacles(document: Document, too_new: Collection[str]) -> Iterator[Obstacle]:
    """`too_new` holds the names that the reader lacks, as `Class` or `Class.element`.

    `Class.id` says that it cannot follow a reference to that class by id.
    """
    return _Check(document, too_new).run()


class _Check:
    def __init__(self, document: Document, too_new: Collection[str]) -> None:
        self._document = document
        self._too_new = frozenset(too_new)
        self._new_features: dict[str, set[str]] = defaultdict(set)
        for name in too_new:
            owner, _, feature = name.partition(".")
            self._new_features[feature].add(owner)
        self._prefixes = document.root.nsmap
        self._class_by_id: dict[str, EsdlClass] = {}
        self._class_by_element: dict[Element, EsdlClass] = {}
        self._references: list[tuple[Element, str, Feature, str]] = []

    def run(self) -> Iterator[Obstacle]:
        root = self._document.root
        root_class = esdl_class("EnergySystem")
        if root_class is None or root.tag != f"{{{NAMESPACE}}}EnergySystem":
            yield Obstacle(root, f"the root is not an EnergySystem in the namespace {NAMESPACE}")
            return
        if not root.get("id"):
            yield Obstacle(root, "the EnergySystem has no id")
        yield from self._object(root, root_class)
        for element, name, feature, target in self._references:
            if problem := self._reference_problem(element, feature, target):
                yield Obstacle(element, f"{name} refers to '{target}', {problem}")

    def _is_too_new(self, owner: EsdlClass, feature: str) -> bool:
        return not owner.lineage.isdisjoint(self._new_features.get(feature, ()))

    def _object(self, element: Element, described: EsdlClass) -> Iterator[Obstacle]:
        self._class_by_element[element] = described
        free_text = _free_text(described.name)
        for name in element.keys():  # noqa: SIM118 - an element iterates over its children
            if name not in free_text and (problem := self._attribute(element, described, name)):
                yield Obstacle(element, problem)
        for inner in element:
            found = self._child(inner, described)
            if isinstance(found, str):
                yield Obstacle(inner, found)
            elif found:
                yield from self._object(inner, found)

    def _attribute(self, element: Element, described: EsdlClass, name: str) -> str | None:
        if name.startswith("{"):
            declared = name[1:].partition("}")[0] in self._prefixes.values()
            return None if declared else f"the namespace of {name} is not declared on the root"
        feature = described.features.get(name) or _RETIRED.get((described.name, name))
        if feature is None:
            return None
        text = element.get(name, "")
        values = text.split() if feature.many else [text]
        if feature.is_reference:
            self._references += [(element, name, feature, value) for value in values if value]
        elif feature.is_id and not self._is_too_new(described, name):
            self._class_by_id[text] = described
        return _value_problem(name, feature, values)

    def _child(self, element: Element, parent: EsdlClass) -> EsdlClass | str | None:
        """Its class if it is an object to look into, or what is wrong with it."""
        if not isinstance(element.tag, str):
            return "it is an XML comment or processing instruction"
        tag = tag_of(element)
        feature = parent.features.get(tag)
        if feature is None:
            return f"a {parent.name} has no element <{tag}>"
        if self._is_too_new(parent, tag):
            return f"<{tag}> in a {parent.name} is too new"
        if f"{{{XSI}}}nil" in element.attrib:
            return f"<{tag}> is nil" if feature.many else None
        if element.get("href"):
            return None if _can_stay_external(feature) else f"<{tag}> is in another file"
        if not feature.is_reference and not element.get(XSI_TYPE):
            return _value_problem(tag, feature, [element.text or ""])
        return self._class(element, feature)

    def _class(self, element: Element, feature: Feature) -> EsdlClass | str:
        name = feature.type_name
        if stated := element.get(XSI_TYPE):
            prefix, _, name = stated.partition(":")
            if self._prefixes.get(prefix) != NAMESPACE or self._prefixes.get("xsi") != XSI:
                return f"the type '{stated}' needs the prefixes xsi and esdl declared on the root"
        found = esdl_class(name)
        if name in self._too_new:
            return f"the class {name} is too new"
        if found is None:
            return f"the class {name} does not exist"
        if found.abstract:
            return f"the class {name} is abstract; xsi:type must name a subclass"
        if feature.type_name not in found.lineage:
            return f"a {name} cannot be the <{tag_of(element)}> of its parent"
        return found

    def _reference_problem(self, element: Element, feature: Feature, target: str) -> str | None:
        file, _, fragment = target.rpartition(" ")[2].rpartition("#")
        if file:
            return None if _can_stay_external(feature) else "which is in another file"
        if fragment.startswith("/"):
            reached = at_path(self._document.root, fragment)
            found = None if reached is None else self._class_by_element.get(reached)
        else:
            found = self._class_by_id.get(fragment)
        if found is None:
            return "which does not exist"
        if feature.type_name not in found.lineage:
            return f"which is a {found.name} and not a {feature.type_name}"
        # pyesdl would move the object, and never finish if that made it contain itself.
        parent = element.getparent()
        stays = feature.opposite_contains and parent is not None and parent.get("id") == fragment
        if (feature.containment or feature.opposite_contains) and not stays:
            return "which would move one into the other"
        return None


@cache
def _free_text(class_name: str) -> frozenset[str]:
    """The attributes that need no check here, which are most."""
    features = found.features.items() if (found := esdl_class(class_name)) else ()
    free = (
        name
        for name, feature in features
        if not (feature.is_reference or feature.is_id or feature.parse)
    )
    return frozenset({XSI_TYPE, *free})


def _can_stay_external(feature: Feature) -> bool:
    """For any other reference to a file, pyesdl fetches that file while it loads."""
    return feature.is_reference and not (
        feature.many or feature.containment or feature.has_opposite
    )


def _value_problem(name: str, feature: Feature, values: list[str]) -> str | None:
    if feature.parse:
        for value in values:
            try:
                feature.parse(value)
            except ValueError:
                return f"{name} '{value}' is not a valid {feature.type_name[1:].lower()}"
    return None


CONFIGURATION_ID = "AbstractDataConfiguration.id"
"""As a name that is too new: the reader cannot find a database configuration by its id."""


def respell(document: Document, too_new: Collection[str], findings: Findings) -> None:
    if comments := remove_comments(document.root):
        findings.info(
            "comments_removed",
            f"{comments} XML comment(s) are left out of the result, because the orchestrator "
            "cannot load them. Keep notes in description attributes.",
        )
    if CONFIGURATION_ID in too_new and (count := _refer_to_configurations_by_path(document)):
        findings.info(
            "references_respelled",
            f"{count} profile(s) now refer to their database by path, because the orchestrator "
            f"cannot load a reference by id. Once it can, take {CONFIGURATION_ID} out of "
            "KPI_TOO_NEW_CLASSES.",
        )


def is_plain_xml(esdl: str) -> bool:
    """Whether it parses without our tolerance for padding and for a false encoding."""
    try:
        etree.fromstring(esdl.encode(), etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError:
        return False
    return True


def _refer_to_configurations_by_path(document: Document) -> int:
    # A run's many profiles share one configuration, so each path is worked out once.
    by_reference = defaultdict(list)
    for profile in document.root.iterfind(".//*[@configuration]"):
        by_reference[profile.attrib["configuration"]].append(profile)
    count = 0
    for reference, profiles in by_reference.items():
        target = document.resolve(reference, "AbstractDataConfiguration")
        if target is not None and not reference.startswith("/"):
            path = path_of(target)
            for profile in profiles:
                profile.set("configuration", path)
            count += len(profiles)
    return count
