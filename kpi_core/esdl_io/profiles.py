"""The profiles on an asset's ports, as references to series."""

from collections.abc import Iterator, Sequence

from kpi_core.esdl_io.carriers import Port
from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element, child, children, class_name_of
from kpi_core.esdl_io.values import UnreadableError, number, profile_unit
from kpi_core.series.profile import InfluxSeries, Profile, Run, Unreadable


def port_profiles(document: Document, ports: Sequence[Port]) -> Iterator[Profile]:
    for port in ports:
        for element in children(port.element, "profile"):
            yield _profile(document, port, element)


def _profile(document: Document, port: Port, element: Element) -> Profile:
    store = _store(document, element)
    name = element.get("field") or element.get("columnName") or element.get("name") or ""
    location: InfluxSeries | Unreadable
    try:
        location = _location(element, store, name)
        unit, multiplier = profile_unit(document, element), number(element, "multiplier", 1.0)
    except UnreadableError as problem:
        location, unit, multiplier = Unreadable(str(problem)), None, 1.0
    source = child(element, "dataSource")
    return Profile(
        name=name,
        location=location,
        at_inlet=port.is_inlet,
        port_kind=port.kind,
        unit=unit,
        multiplier=multiplier,
        run=_run(document, element, store),
        from_optimizer=name == "Heat_flow"
        or (source is not None and source.get("name") == "Optimizer"),
    )


def _store(document: Document, profile: Element) -> Element | None:
    """The element that names the host and the database."""
    match class_name_of(profile):
        case "InfluxDBProfile":
            return profile
        case "DataTableProfile":
            return document.resolve(profile.get("configuration"), "DatabaseConfiguration")
    return None


def _filter(profile: Element) -> str:
    return profile.get("filters") or profile.get("filter") or ""


def _run(document: Document, profile: Element, store: Element | None) -> Run | None:
    name = profile.get("schema") or ("" if store is None else store.get("database", ""))
    if name == "public" and store is not None:
        name = store.get("database", "")
    # Saving with an older pyesdl drops profileType, but not the writers' filter on assetId.
    marked = profile.get("profileType")
    is_result = (
        marked == "OUTPUT"
        or name == document.root.get("id")
        or (marked != "INPUT" and "assetId" in _filter(profile))
    )
    return Run(name) if is_result else None


def _location(profile: Element, store: Element | None, field: str) -> InfluxSeries:
    class_name = class_name_of(profile)
    if store is None and class_name == "DataTableProfile":
        raise UnreadableError("its configuration is no database that this file describes")
    if store is None:
        raise UnreadableError(f"it is a {class_name}, and only profiles in InfluxDB are read")
    if store is not profile and store.get("type") != "INFLUXDB":
        kind = store.get("type", "UNDEFINED")
        raise UnreadableError(f"its database is {kind}, and only profiles in InfluxDB are read")
    return InfluxSeries(
        host=store.get("host", ""),
        port=store.get("port", ""),
        tls=store.get("tls", "").lower() == "true",
        database=store.get("database", ""),
        measurement=profile.get("measurement") or profile.get("tableName") or "",
        field=field,
        filter=_filter(profile),
        start=profile.get("startDate", ""),
        end=profile.get("endDate", ""),
    )
