"""One job, from its arguments to its outcome. It knows no broker."""

import re
import sys
import uuid
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING

import structlog

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.elements import Element
from kpi_core.esdl_io.write.record import has_kpis_of_unknown_parameters
from kpi_core.evaluate import evaluate, refuse_warnings_if_strict
from kpi_core.evaluation import Evaluation
from kpi_core.findings import (
    Finding,
    Findings,
    InputError,
    KpiError,
    Severity,
    listing,
    warnings_first,
)
from kpi_core.parameters import Parameters
from kpi_core.saving import shortage
from worker.job_parameters import given_parameters
from worker.orchestrator.loadable import is_plain_xml, load_obstacles, respell
from worker.outcome import Outcome
from worker.settings import CalculationSettings, WorkerSettings

if TYPE_CHECKING:
    from pandas import DataFrame

logger = structlog.stdlib.get_logger(__name__)

_OBSTACLES_SHOWN = 10
_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def run_job(
    arguments: Sequence[object],
    settings: WorkerSettings,
    calculation: CalculationSettings,
    on_progress: Callable[[float, str], None],
    frames: Mapping[str, "DataFrame"] | None = None,
) -> Outcome:
    """A job of our own. `arguments` are those after the job id."""

    def run() -> Outcome:
        reference, esdl, given = _unpack(arguments)
        of_job = Findings()
        evaluation = evaluate(
            esdl,
            _parameters(given, of_job),
            defaults=calculation.defaults,
            databases=calculation.databases,
            frames=frames,
            limits=calculation.limits,
            on_progress=on_progress,
        )
        refuse_warnings_if_strict(evaluation.parameters, of_job.summarised())
        on_progress(0.9, "Writing the KPIs into the ESDL")
        suffix = settings.kpi_task_type if reference is None else reference
        _give_new_identity(evaluation.document.root, suffix)
        return _for_orchestrator(evaluation, settings.too_new_classes, of_job)

    return _outcome_of(run)


def add_kpis(esdl: str, too_new: Sequence[str], calculation: CalculationSettings) -> Outcome:
    """Another worker's result. It keeps its id, by which that job owns its database."""

    def run() -> Outcome:
        evaluation = evaluate(
            esdl,
            defaults=calculation.defaults,
            databases=calculation.databases,
            limits=calculation.limits,
            relayed=True,
        )
        return _for_orchestrator(evaluation, too_new, _parameters_of_relayed(evaluation))

    return _outcome_of(run)


def make_loadable(esdl: str, too_new: Sequence[str]) -> Outcome:
    """Another worker's result without KPIs: as it is if the orchestrator can load that."""

    def run() -> Outcome:
        changes = Findings()
        # Its size may be why the KPIs failed. The limit on memory still holds.
        document = Document.parse(esdl, sys.maxsize, changes)
        respell(document, too_new, changes)
        _refuse_unless_loadable(document, too_new)
        findings = changes.summarised()
        return Outcome(document.to_text() if findings or not is_plain_xml(esdl) else esdl, findings)

    return _outcome_of(run)


def _outcome_of(run: Callable[[], Outcome]) -> Outcome:
    """Whatever goes wrong becomes a failed outcome."""
    try:
        return run()
    except KpiError as error:
        return Outcome.failure(error)
    except Exception as error:
        if fault := shortage(error):
            return Outcome.failure(fault)
        logger.exception("The job raised an unexpected error")
        message = (
            f"The KPI worker failed with an unexpected {type(error).__name__}. Its log has the "
            "details under this job's id; please report them."
        )
        return Outcome.failure(KpiError("internal_error", message))


def _parameters(given: Mapping[str, object], of_job: Findings) -> Parameters:
    if unknown := sorted(given.keys() - Parameters.model_fields.keys()):
        of_job.warn(
            "parameter_ignored",
            f"{listing(unknown, most=10)}: no such parameter. Correct the workflow entry.",
        )
    return given_parameters(given, may_name_file=False)


def _parameters_of_relayed(evaluation: Evaluation) -> Findings:
    parameters, of_job = evaluation.parameters, Findings()
    of_job.info(
        "kpis_added",
        f"KPIs are added for a system lifetime of {parameters.system_lifetime:g} years and a "
        f"discount rate of {parameters.discount_rate:g} %. For other parameters, give the design "
        "an EnergyMarket 'KPI assumptions', or submit this result to the KPI calculator.",
    )
    if has_kpis_of_unknown_parameters(evaluation.document):
        of_job.info(
            "kpis_replaced",
            "The KPIs that kpi-calculator wrote are replaced. They do not say which lifetime and "
            "discount rate they are for, so any that this job was given are not used.",
        )
    return of_job


def _for_orchestrator(evaluation: Evaluation, too_new: Sequence[str], of_job: Findings) -> Outcome:
    used = evaluation.parameters.model_dump(exclude_none=True)
    logger.info("Calculated with", parameters=used | {"assumptions": evaluation.resolved.name})
    document = evaluation.annotated(of_job.summarised())
    respell(document, too_new, of_job)
    _refuse_unless_loadable(document, too_new)
    findings = warnings_first((*of_job.summarised(), *evaluation.findings))
    for finding in findings:
        log = logger.warning if finding.severity is Severity.WARNING else logger.info
        log(finding.message, code=finding.code)
    return Outcome(document.to_text(), findings)


def _unpack(arguments: Sequence[object]) -> tuple[str | None, str, dict[str, object]]:
    match arguments:
        case [str() | None as reference, str() as esdl, dict() | None as given]:
            return reference, esdl, given or {}
    raise InputError(
        "job_malformed",
        "The job's arguments are not (job id, reference, ESDL text, parameters). Submit it "
        "through the OMOTES orchestrator.",
    )


def _give_new_identity(root: Element, suffix: str) -> None:
    # With the old id this job would own the run's database, and deleting the job would drop it.
    root.set("id", str(uuid.uuid4()))
    if suffix:
        root.set("name", "_".join(filter(None, [root.get("name"), _NOT_IN_XML.sub("", suffix)])))


def _refuse_unless_loadable(document: Document, too_new: Sequence[str]) -> None:
    """A result that the orchestrator cannot load stops it from handling any other."""
    causes = [
        Finding(
            Severity.ERROR,
            "esdl_not_loadable",
            f"Line {element.sourceline}: {reason}.",
            _nearest_id(element),
        )
        for element, reason in islice(load_obstacles(document, too_new), _OBSTACLES_SHOWN)
    ]
    if causes:
        raise InputError(
            "esdl_not_loadable",
            f"The orchestrator could not load the result. {causes[0].message} Remove or replace "
            "that, or use `omotes-kpi calculate`. If the orchestrator has been upgraded, shorten "
            "KPI_TOO_NEW_CLASSES.",
            causes[0].object_id,
            causes[1:],
        )


def _nearest_id(element: Element) -> str | None:
    return next(
        filter(None, (item.get("id") for item in (element, *element.iterancestors()))), None
    )
