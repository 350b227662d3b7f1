"""A profile element, as a reference to a series."""

from functools import partial

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element, child, class_name_of
from kpi_core.esdl_io.read.inline import is_inline, read_inline
from kpi_core.esdl_io.read.values import UnreadableError, follow_references, profile_scale
from kpi_core.model.profiles import (
    OPTIMIZER_FLOW,
    Engine,
    InlineSeries,
    Profile,
    Run,
    StoredSeries,
    Unreadable,
)

_ENGINES = {
    "INFLUXDB": Engine.INFLUXDB,
    "POSTGRESQL": Engine.POSTGRESQL,
    "TIMESCALE": Engine.POSTGRESQL,
}
_INLINE_RUN = "inline profiles"


def read_profile(
    document: Document, element: Element, at_inlet: bool | None, port: int | None
) -> Profile:
    chain = [element]
    location: StoredSeries | InlineSeries | Unreadable
    store = _store(document, element)
    try:
        chain = follow_references(document, element)
        store = store if chain[-1] is element else _store(document, chain[-1])
        location = _location(chain[-1], store)
        multiplier, unit = profile_scale(document, chain)
    except UnreadableError as problem:
        location, multiplier, unit = Unreadable(str(problem)), 1.0, None
    target = chain[-1]
    name = _field(target) or _first(chain, "name")
    source = child(target, "dataSource")
    from_optimizer = source is not None and source.get("name") == "Optimizer"
    # A planner may well call an inline input Heat_flow, and it keeps ESDL's convention.
    run = _run(document, target, store, _first(chain, "profileType"), from_optimizer)
    from_optimizer |= name == OPTIMIZER_FLOW and (run is not None or not is_inline(target))
    methods = (own.get("interpolationMethod", "").strip() for own in chain)
    method = next((name for name in methods if name not in ("", "UNDEFINED")), "NONE")
    return Profile(
        name=name,
        location=location,
        at_inlet=at_inlet,
        port=port,
        unit=unit,
        multiplier=multiplier,
        run=run,
        # A stated method goes before the optimizer's convention for times.
        from_optimizer=from_optimizer
        and method == "NONE"
        and class_name_of(target) != "SingleValue",
        interpolation="" if method == "NONE" else method,
    )


def _first(chain: list[Element], attribute: str) -> str:
    return next(filter(None, (element.get(attribute) for element in chain)), "")


def _store(document: Document, profile: Element) -> Element | None:
    """The element that names the host and the database."""
    match class_name_of(profile):
        case "InfluxDBProfile":
            return profile
        case "DataTableProfile":
            return document.resolve(profile.get("configuration"), "DatabaseConfiguration")
    return None


def _field(profile: Element) -> str:
    return profile.get("field") or profile.get("columnName") or ""


def _filter(profile: Element) -> str:
    return profile.get("filters") or profile.get("filter") or ""


def _run(
    document: Document, profile: Element, store: Element | None, marked: str, from_optimizer: bool
) -> Run | None:
    # Saving with an older pyesdl drops profileType, but not the writers' source or filter.
    is_result = marked == "OUTPUT" or (
        marked != "INPUT" and (from_optimizer or "assetId" in _filter(profile))
    )
    if store is None:
        return Run(profile.get("schema") or _INLINE_RUN) if is_result else None
    name = profile.get("schema", "")
    name = store.get("database", "") if name in ("", "public") else name
    return Run(name) if is_result or (name and name == document.root.get("id")) else None


def _location(profile: Element, store: Element | None) -> StoredSeries | InlineSeries:
    class_name = class_name_of(profile)
    if is_inline(profile):
        return InlineSeries(profile, partial(read_inline, profile))
    if store is None and class_name == "DataTableProfile":
        raise UnreadableError(
            "its configuration is no database that this file describes. If it is a file, give "
            "that with --time-series"
        )
    if store is None:
        raise UnreadableError(f"it is a {class_name}, which is not read. Give it as a time series")
    kind = "INFLUXDB" if store is profile else store.get("type", "UNDEFINED")
    if kind not in _ENGINES:
        raise UnreadableError(f"its database is {kind}, and only InfluxDB and PostgreSQL are read")
    return StoredSeries(
        engine=_ENGINES[kind],
        host=store.get("host", ""),
        port=store.get("port", ""),
        tls=store.get("tls", "").lower() == "true",
        database=store.get("database", ""),
        schema=profile.get("schema", ""),
        table=profile.get("measurement") or profile.get("tableName") or "",
        field=_field(profile) or profile.get("name", ""),
        time_column=profile.get("datetimeColumnName") or "datetime",
        filter=_filter(profile),
        start=profile.get("startDate", ""),
        end=profile.get("endDate", ""),
    )
