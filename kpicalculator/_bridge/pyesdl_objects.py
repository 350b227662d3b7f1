"""Between ESDL text and pyesdl's objects, for the callers that use those."""

from collections.abc import Iterator
from typing import Any

import esdl
from esdl.esdl_handler import EnergySystemHandler, StringURI

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import XSI_TYPE, Element, children, class_name_of, tag_of
from kpi_core.esdl_io.write.annotate import MARK, is_our_holder, is_replaced
from kpi_core.esdl_io.write.indentation import remove_comments
from kpicalculator._bridge.errors import BadInputError
from kpicalculator._bridge.origin import parsed


def as_object(source: str | bytes) -> Any:
    document, handler = parsed(source), EnergySystemHandler()
    remove_comments(document.root)
    handler.rset.get_resource = _refuse_other_file
    try:
        return handler.load_from_string(document.to_text())
    except Exception as error:
        # pyesdl raises whatever it runs into.
        raise BadInputError(
            f"pyesdl cannot load this ESDL ({error!r:.200}). The KPIs do not need it: use "
            "build_esdl_string_with_kpis, or export to a file."
        ) from error


def _refuse_other_file(uri: Any, *_: object, **__: object) -> None:
    raise BadInputError("The ESDL refers to another file, which is never fetched.")


def as_text(system: Any) -> str:
    if not isinstance(system, esdl.EnergySystem):
        raise BadInputError(f"A pyesdl EnergySystem is needed, not {type(system).__name__}.")
    # Making a handler also teaches pyesdl how to spell a profile's `from`.
    handler, text = EnergySystemHandler(), StringURI("text.esdl")
    if system.eResource is None:
        handler.rset.create_resource(text).append(system)
    system.eResource.save(text)
    return str(text.getvalue())


def copy_kpis(annotated: Document, system: Any) -> None:
    """Give the objects that `annotated` was made from our KPIs, and leave them all else."""
    top = system.instance[0].area
    for element, owner in _pairs(annotated.top_area(), top):
        for kpi in list(owner.KPIs.kpi) if owner.KPIs else ():
            if is_replaced(kpi.name, kpi.description, owner is top):
                owner.KPIs.kpi.remove(kpi)
        if (
            owner.KPIs
            and is_our_holder(owner.KPIs.id, owner.KPIs.description)
            and not owner.KPIs.kpi
        ):
            owner.KPIs = None
        for holder in children(element, "KPIs"):
            if owner.KPIs is None:
                owner.KPIs = _object(holder)
            else:
                ours = [kpi for kpi in holder if kpi.get("description") == MARK]
                owner.KPIs.kpi.extend([_object(kpi) for kpi in ours])
                owner.KPIs.id, owner.KPIs.description = holder.get("id"), holder.get("description")


def _pairs(element: Element, owner: Any) -> Iterator[tuple[Element, Any]]:
    yield element, owner
    for tag in ("area", "asset"):
        # An asset's `area` is the one that it lies in.
        if inner := list(children(element, tag)):
            for pair in zip(inner, getattr(owner, tag), strict=True):
                yield from _pairs(*pair) if "href" not in pair[0].attrib else ()


def _object(element: Element) -> Any:
    made = getattr(esdl, class_name_of(element))()
    for name, text in element.items():
        if name != XSI_TYPE:
            made.eSet(name, made.eClass.findEStructuralFeature(name).eType.from_string(text))
    for inner in element:
        if made.eClass.findEStructuralFeature(tag_of(inner)).many:
            made.eGet(tag_of(inner)).append(_object(inner))
        else:
            made.eSet(tag_of(inner), _object(inner))
    return made
