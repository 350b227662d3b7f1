"""Which assets count, and the areas and buildings that they lie in."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import (
    Element,
    child,
    children,
    class_name_of,
    class_of,
    subject_of,
    tag_of,
)
from kpi_core.esdl_io.read.values import positive
from kpi_core.findings import Findings, InputError, Severity, Subject
from kpi_core.model.arrays import ABSENT
from kpi_core.model.asset.technologies import Technology, technology_of
from kpi_core.model.system import Areas


class AssetNode(NamedTuple):
    element: Element
    key: str
    subject: Subject
    lineage: frozenset[str]
    attributes: frozenset[str]
    """Those that its class has."""
    technology: Technology
    parts: Mapping[str, Sequence[Element]]
    """Its child elements by tag, since looking for each kind in turn is slow."""
    ports: Sequence[Element]
    stated: frozenset[str]
    """The names of its attributes and child elements. Most that are asked for are absent."""
    area: int

    def positive(self, attribute: str, findings: Findings) -> float:
        return positive(self.element, attribute, findings) if attribute in self.stated else math.nan


@dataclass(frozen=True)
class AreaNode:
    element: Element
    key: str
    parent: int
    depth: int


@dataclass
class Inventory:
    """The elements behind the positions in the asset and area tables."""

    assets: list[AssetNode] = field(default_factory=list)
    joints: list[AssetNode] = field(default_factory=list)
    """Those without costs, which only connect."""
    areas: list[AreaNode] = field(default_factory=list)
    not_enabled: list[Element] = field(default_factory=list)

    def left_out(self) -> list[tuple[Technology, Subject]]:
        """The assets that do not count for their state."""
        classes = ((class_of(element), element) for element in self.not_enabled)
        return [(technology_of(found.lineage), subject_of(at)) for found, at in classes if found]

    def area_table(self) -> Areas:
        return Areas(
            key=[area.key for area in self.areas],
            name=[area.element.get("name") or area.key for area in self.areas],
            is_area=np.array([tag_of(area.element) == "area" for area in self.areas]),
            parent=np.array([area.parent for area in self.areas], dtype=np.int64),
            depth=np.array([area.depth for area in self.areas], dtype=np.int64),
        )


def take_inventory(
    document: Document, include_optional: bool, max_assets: int, findings: Findings
) -> Inventory:
    top = document.top_area()
    # One pass finds them all, as a pass over a result's many profiles is slow.
    found = list(document.root.iter("{*}asset", "{*}area", "{*}costInformation"))
    costs = [element for element in found if tag_of(element) == "costInformation"]
    for kind in ("asset", "area") if len(found) - len(costs) > max_assets else ():
        if (count := sum(1 for _ in top.iter(f"{{*}}{kind}"))) > max_assets:
            raise InputError(
                "limit_exceeded",
                f"The ESDL has {count:,} {kind}s, and the limit is {max_assets:,}. Split the "
                "design, or raise KPI_MAX_ASSETS.",
            )
    if len(list(children(document.root, "instance"))) > 1:
        findings.info(
            "instances_ignored",
            "Only the first instance is calculated. Save the others as files of their own.",
        )
    walk = _Walk(include_optional, findings)
    walk.enter(top, walk.add_area(top, walk.unique_key(top), ABSENT))
    walk.report_left_out()
    _report_costs_elsewhere(costs, top, walk.inventory, findings)
    return walk.inventory


def _report_costs_elsewhere(
    costs: list[Element], top: Element, inventory: Inventory, findings: Findings
) -> None:
    counted = {node.element for node in inventory.assets}

    def is_in_design(owner: Element) -> bool:
        if owner in counted:
            return True
        while owner is not top and tag_of(owner) in ("asset", "area"):
            owner = owner.getparent()  # type: ignore[assignment]  # the root is neither
        return owner is top

    owners = (item.getparent() for item in costs if len(item))
    findings.add_shared(
        Severity.INFO,
        "costs_outside_design",
        "these costs do not count, since they are those of a template, a measure or another "
        "instance. Place the asset in the first instance to count them.",
        [subject_of(owner) for owner in owners if owner is not None and not is_in_design(owner)],
    )


@lru_cache(maxsize=64)
def _names(*names: str) -> frozenset[str]:
    """Thousands of assets state the same few, and so share one set."""
    return frozenset(names)


def _parts(element: Element) -> dict[str, list[Element]]:
    parts: dict[str, list[Element]] = {}
    for part in element:
        parts.setdefault(tag_of(part), []).append(part)
    return parts


class _Walk:
    def __init__(self, include_optional: bool, findings: Findings) -> None:
        self.inventory = Inventory()
        self._counted_states = {"ENABLED", "OPTIONAL"} if include_optional else {"ENABLED"}
        self._findings = findings
        self._key_uses: Counter[tuple[str, str]] = Counter()
        self._left_out = self.inventory.not_enabled

    def enter(self, container: Element, area: int) -> None:
        if child(container, "costInformation") is not None and tag_of(container) == "area":
            self._not_counted(container, "an area has no costs in ESDL. Move them to an asset")
        for element in children(container, "area", "asset"):
            if "href" in element.attrib:
                self._not_counted(element, "it is in another file. Copy it into this one")
            elif tag_of(element) == "area":
                self.enter(element, self.add_area(element, self.unique_key(element), area))
            elif element.get("state", "ENABLED") in self._counted_states:
                self._visit_asset(element, area)
            else:
                self._left_out += element.iter("{*}asset")

    def _visit_asset(self, element: Element, area: int) -> None:
        found = class_of(element)
        if found is None or found.abstract:
            name = class_name_of(element)
            self._not_counted(element, f"'{name}' is no known kind of asset. Correct its xsi:type")
            self.enter(element, area)
            return
        lineage, parts = found.lineage, _parts(element)
        has_costs = any(
            len(information) or "href" in information.attrib
            for information in parts.get("costInformation", ())
        )

        def node(key: str, area: int) -> AssetNode:
            what = lineage, found.attributes, technology_of(lineage)
            held = parts, parts.get("port", ()), _names(*element.keys(), *parts)
            return AssetNode(element, key, subject_of(element), *what, *held, area)

        if lineage & {"AbstractBuilding", "CompoundAsset"}:
            key = self.unique_key(element)
            area = self.add_area(element, key, area)
            if has_costs:
                self.inventory.assets.append(node(key, area))
            if element.find("{*}port/{*}profile") is not None:
                self._findings.warn(
                    "profile_ignored",
                    "the profiles on its own ports are not used. Put them on an asset inside it.",
                    subject_of(element),
                )
            self.enter(element, area)
        elif "EnergyAsset" in lineage:
            if has_costs or "Joint" not in lineage:
                self.inventory.assets.append(node(self.unique_key(element), area))
            else:
                self.inventory.joints.append(node("", area))
        elif has_costs:
            self._not_counted(element, "it is no energy asset. Move its costs to its building")

    def add_area(self, element: Element, key: str, parent: int) -> int:
        areas = self.inventory.areas
        depth = 0 if parent == ABSENT else areas[parent].depth + 1
        areas.append(AreaNode(element, key, parent, depth))
        return len(areas) - 1

    def unique_key(self, element: Element) -> str:
        tag, identifier = tag_of(element), element.get("id")
        key = stem = identifier or tag
        while self._key_uses[tag, key]:
            self._key_uses[tag, stem] += 1
            key = f"{stem}#{self._key_uses[tag, stem]}"
        self._key_uses[tag, key] += 1
        if key != identifier:
            self._findings.info(
                "id_not_unique",
                f"its id is missing or repeated, so results list it as '{key}'. Give it its own.",
                subject_of(element),
            )
        return key

    def _not_counted(self, element: Element, reason: str) -> None:
        self._findings.warn("asset_not_counted", f"not counted: {reason}.", subject_of(element))

    def report_left_out(self) -> None:
        # Disabling is a decision. An asset in any other state may still be built, and cost money.
        undecided = any(item.get("state") not in (None, "DISABLED") for item in self._left_out)
        self._findings.add_shared(
            Severity.WARNING if undecided else Severity.INFO,
            "assets_not_enabled",
            "left out, because the state is not ENABLED. Enable what should count, or set "
            "include_optional to count OPTIONAL assets.",
            [subject_of(element) for element in self._left_out],
        )
