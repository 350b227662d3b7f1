"""The heat pipes, with what their loss depends on."""

import math
from contextlib import suppress

import numpy as np

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element, child, children, class_name_of
from kpi_core.esdl_io.read.inventory import Inventory
from kpi_core.esdl_io.read.values import UnreadableError, number
from kpi_core.model.arrays import ABSENT, first_known, look_up
from kpi_core.model.carriers import Kind
from kpi_core.model.network import Pipes
from kpi_core.model.system import System


def read_pipes(document: Document, inventory: Inventory, system: System) -> Pipes:
    assets, ports, carriers = system.assets, system.ports, system.carriers
    chosen = np.flatnonzero(
        assets.where(lambda own: own.name == "Pipe") & (assets.kind == Kind.HEAT)
    )
    elements = [inventory.assets[pipe].element for pipe in chosen.tolist()]
    by_id = {element.get("id"): at for at, element in enumerate(elements)}
    related = np.full(len(chosen), ABSENT)
    for at, element in enumerate(elements):
        for other in filter(lambda key: key in by_id, element.get("related", "").split()):
            related[at], related[by_id[other]] = by_id[other], at
    # A return pipe is often drawn bare, beside the supply pipe that it is related to.
    layers = np.array([_layers(document, element) for element in elements]).reshape(-1, 2).T
    resistance, diameter = (first_known(own, look_up(own, related)) for own in layers)

    carrier = np.full(len(assets), ABSENT)
    carrier[ports.asset[ports.carrier != ABSENT]] = ports.carrier[ports.carrier != ABSENT]
    warm, cool = (
        look_up(own, carrier[chosen])
        for own in (carriers.supply_temperature, carriers.return_temperature)
    )
    is_return = assets.route_length[chosen] == 0
    temperature = np.where(is_return, first_known(cool, warm), first_known(warm, cool))
    partner = np.where(related == ABSENT, ABSENT, chosen[related])
    return Pipes(chosen, partner, assets.length[chosen], temperature, resistance, diameter)


def _layers(document: Document, pipe: Element) -> tuple[float, float]:
    """Their resistance in m K/W, and the diameter over the last."""
    material = _matter(document, child(pipe, "material"))
    if material is None:
        return math.nan, math.nan
    with suppress(UnreadableError):
        resistance, diameter = 0.0, number(pipe, "innerDiameter", 0.0)
        for layer in children(material, "component"):
            matter, width = (
                _matter(document, child(layer, "matter")),
                number(layer, "layerWidth", 0.0),
            )
            conductivity = 0.0 if matter is None else number(matter, "thermalConductivity", 0.0)
            if min(diameter, conductivity) < 1e-6 or width < 0:
                return math.nan, math.nan
            resistance += math.log1p(2 * width / diameter) / (2 * math.pi * conductivity)
            diameter += 2 * width
        if resistance:
            return resistance, diameter
    return math.nan, math.nan


def _matter(document: Document, element: Element | None) -> Element | None:
    if element is not None and class_name_of(element) == "MatterReference":
        return document.resolve(element.get("reference"), "Matter")
    return element
