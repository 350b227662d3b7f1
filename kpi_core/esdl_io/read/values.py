"""Numbers, units and coordinates as the document states them."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element, child, class_name_of, subject_of
from kpi_core.findings import Findings
from kpi_core.model.arrays import Floats
from kpi_core.units import ATTRIBUTES, Unit, UnitError, legacy_unit, parse_unit

# Beyond any real figure, and small enough that no unit factor overflows it.
_ABSURD = 1e100
# References that go on for longer go round in a circle.
_LONGEST_CHAIN = 20

ONE_VALUE = {"SingleValue": "value", "Range": "midValue"}
"""The profiles that stand for one number, and the attribute that holds it."""


class UnreadableError(ValueError):
    """A value that cannot be read. The message continues a sentence about its owner."""


def text_of(element: Element, attribute: str) -> str | None:
    text = element.get(attribute)
    # pyesdl also takes an attribute that is written as a child element.
    if text is None and (written_out := child(element, attribute)) is not None:
        return written_out.text or ""
    return text


def number(element: Element, attribute: str, default: float) -> float:
    text = text_of(element, attribute)
    if text is None:
        return default
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < _ABSURD:
        raise UnreadableError(f"its {attribute} '{text}' is not a usable number")
    return value


def positive(element: Element, attribute: str, findings: Findings) -> float:
    """NaN for zero, which pyesdl saves as unset. Any other unusable value also warns."""
    try:
        value = number(element, attribute, 0.0)
        if value < 0:
            raise UnreadableError(f"its {attribute} is negative")
    except UnreadableError as problem:
        findings.warn(
            "attribute_invalid", f"{problem}, so it is ignored. Correct it.", subject_of(element)
        )
        return math.nan
    return value or math.nan


def unit_in(document: Document, owner: Element, tag: str) -> Unit | None:
    """The unit in a child element, through a reference. None if there is no such child."""
    element = child(owner, tag)
    if element is None:
        return None
    if class_name_of(element) == "QuantityAndUnitReference" or "href" in element.attrib:
        element = document.resolve(element.get("reference"), "QuantityAndUnitType")
        if element is None:
            raise UnreadableError("its unit is a reference that leads to no unit in this file")
    try:
        return _unit_of(tuple(map(element.get, ATTRIBUTES)))
    except UnitError as problem:
        raise UnreadableError(str(problem)) from problem


@lru_cache(maxsize=256)
def _unit_of(values: tuple[str | None, ...]) -> Unit:
    """A result states a handful of units, each thousands of times."""
    return parse_unit({name: text for name, text in zip(ATTRIBUTES, values, strict=True) if text})


def follow_references(document: Document, profile: Element) -> list[Element]:
    """The profile, and each one that it refers to in turn."""
    chain = [profile]
    while True:
        if "href" in chain[-1].attrib:
            raise UnreadableError("it is in another file")
        if class_name_of(chain[-1]) != "ProfileReference":
            return chain
        target = document.resolve(chain[-1].get("reference"), "GenericProfile")
        if target is None or len(chain) > _LONGEST_CHAIN:
            raise UnreadableError("it is a reference that leads to no profile in this file")
        chain.append(target)


def profile_scale(document: Document, chain: Sequence[Element]) -> tuple[float, Unit | None]:
    """The product of the multipliers, and the first unit that is stated."""
    multiplier = math.prod(number(profile, "multiplier", 1.0) for profile in chain)
    if not abs(multiplier) < _ABSURD:
        raise UnreadableError("its multiplier is not a usable number")
    units = (
        unit_in(document, profile, "profileQuantityAndUnit")
        or legacy_unit(profile.get("profileType", ""))
        for profile in chain
    )
    return multiplier, next(filter(None, units), None)


def single_value(document: Document, profile: Element) -> tuple[float, Unit]:
    """That of a SingleValue, or a Range's middle one; and its unit, dimensionless if none."""
    chain = follow_references(document, profile)
    if (class_name := class_name_of(chain[-1])) not in ONE_VALUE:
        raise UnreadableError(f"it is a {class_name}, and only a SingleValue or a Range is read")
    value = number(chain[-1], ONE_VALUE[class_name], 0.0)
    if class_name == "Range" and not value:
        # A midValue of 0 is saved as none, but so is one that nobody has set.
        low, high = (number(chain[-1], end, 0.0) for end in ("minValue", "maxValue"))
        if text_of(chain[-1], "midValue") is None and (low or high):
            raise UnreadableError(f"it is a Range from {low:g} to {high:g} without a midValue")
    multiplier, unit = profile_scale(document, chain)
    return value * multiplier, unit or parse_unit({})


def outline(owner: Element) -> Floats:
    """A row of (east, north) for each point; none if it has no geometry that can be read."""
    geometry = child(owner, "geometry")
    if geometry is None:
        return np.empty((0, 2))
    if class_name_of(geometry) == "Point":
        points = [geometry]
    else:
        # Of a polygon or several, the first one's outer ring.
        ring = next(geometry.iter("{*}exterior"), geometry)
        points = list(ring.iter("{*}point"))
    try:
        rows = [(number(point, "lon", 0.0), number(point, "lat", 0.0)) for point in points]
    except UnreadableError:
        rows = []
    # A point at (0, 0) is one whose place was never set.
    return np.array([row for row in rows if any(row)]).reshape(-1, 2)
