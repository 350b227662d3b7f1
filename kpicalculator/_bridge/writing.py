"""Results into an ESDL's tree."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast, get_args

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.write.annotate import annotate
from kpi_core.esdl_io.write.record import kpicalculators_record
from kpi_core.findings import InputError
from kpi_core.output.esdl_kpis import stated_kpis
from kpi_core.parameters import Level, Parameters
from kpi_core.saving import write_whole
from kpicalculator._bridge.errors import BadInputError
from kpicalculator._bridge.origin import parsed_with_assets
from kpicalculator.common.types import KpiResults
from kpicalculator.exceptions import ExportError


class _UnwritableError(ExportError, OSError):
    pass


class _Financials(dict[str, Any]):
    """The documented keys have no room for the parameters, so they ride along beside them."""

    parameters: Parameters


def remembering(results: KpiResults, parameters: Parameters) -> KpiResults:
    """Equal results, from which `annotated` can record their parameters."""
    financials = _Financials(results["financials"])
    financials.parameters = parameters
    return cast(KpiResults, {**results, "financials": financials})


def annotated(esdl: str | bytes, results: KpiResults, level: str) -> Document:
    if level not in get_args(Level):
        raise BadInputError(f"The level is {level!r}, and must be 'system', 'area' or 'asset'.")
    document, inventory = parsed_with_assets(esdl)
    malformed = BadInputError("The results are malformed. Pass those of a calculation.")
    sections = KpiResults.__annotations__.keys()
    if not isinstance(results, Mapping) or (results and sections.isdisjoint(results)):
        raise malformed
    try:
        parameters = getattr(results.get("financials"), "parameters", None)
        entries = stated_kpis(dict(results), inventory)
        record = kpicalculators_record(parameters, document)
        annotate(document, inventory, entries, record, cast(Level, level))
    except (AttributeError, TypeError, ValueError) as error:
        raise malformed from error
    return document


def save(document: Document, destination: str | Path) -> None:
    try:
        write_whole(Path(destination), document.to_text())
    except InputError as error:
        raise _UnwritableError(str(error)) from error
