"""Numbers and units as the document states them."""

import math

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element, child, class_name_of, subject_of
from kpi_core.findings import Findings
from kpi_core.units import Unit, UnitError, legacy_unit, parse_unit

# Beyond any real figure, and small enough that no unit factor overflows it.
_ABSURD = 1e100


class UnreadableError(ValueError):
    """A value that cannot be read. The message continues a sentence about its owner."""


def number(element: Element, attribute: str, default: float) -> float:
    text = element.get(attribute)
    # pyesdl also takes an attribute that is written as a child element.
    if text is None and (written_out := child(element, attribute)) is not None:
        text = written_out.text or ""
    if text is None:
        return default
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < _ABSURD:
        raise UnreadableError(f"its {attribute} '{text}' is not a usable number")
    return value


def positive(element: Element, attribute: str, findings: Findings, default: float = 0.0) -> float:
    """NaN for zero, which pyesdl saves as unset. Any other unusable value also warns."""
    try:
        value = number(element, attribute, default)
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
        return parse_unit(dict(element.items()))
    except UnitError as problem:
        raise UnreadableError(str(problem)) from problem


def profile_unit(document: Document, profile: Element) -> Unit | None:
    stated = unit_in(document, profile, "profileQuantityAndUnit")
    return stated or legacy_unit(profile.get("profileType", ""))


def single_value(document: Document, profile: Element) -> tuple[float, Unit]:
    """The value of a SingleValue and its unit, which is dimensionless if none is given."""
    if "href" in profile.attrib:
        raise UnreadableError("it is in another file")
    class_name = class_name_of(profile)
    if class_name != "SingleValue":
        raise UnreadableError(f"it is a {class_name}, and only a SingleValue is read here")
    return number(profile, "value", 0.0), profile_unit(document, profile) or parse_unit({})
