"""A file that holds one asset, area or instance, or a catalogue's entry around one."""

from lxml import etree

from kpi_core.esdl_io.elements import XSI, XSI_TYPE, Element, child, class_name_of, class_of, tag_of
from kpi_core.esdl_io.schema import NAMESPACE
from kpi_core.findings import Findings, InputError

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
