"""Respelling what an older pyesdl cannot load, where that leaves the meaning as it is."""

from collections import defaultdict
from collections.abc import Collection

from lxml import etree

from kpi_core.esdl_io.document import Document
from kpi_core.esdl_io.paths import path_of
from kpi_core.esdl_io.write.indentation import remove_comments
from kpi_core.findings import Findings

CONFIGURATION_ID = "AbstractDataConfiguration.id"
"""As a name that is too new: the reader cannot find a database configuration by its id."""


def respell(document: Document, too_new: Collection[str], findings: Findings) -> None:
    if comments := remove_comments(document.root):
        findings.info(
            "comments_removed",
            f"{comments} XML comment(s) are left out of the result, because the orchestrator "
            "cannot load them. Keep notes in description attributes.",
        )
    if CONFIGURATION_ID in too_new and (count := _refer_to_configurations_by_path(document)):
        findings.info(
            "references_respelled",
            f"{count} profile(s) now refer to their database by path, because the orchestrator "
            f"cannot load a reference by id. Once it can, take {CONFIGURATION_ID} out of "
            "KPI_TOO_NEW_CLASSES.",
        )


def is_plain_xml(esdl: str) -> bool:
    """Whether it parses without our tolerance for padding and for a false encoding."""
    try:
        etree.fromstring(esdl.encode(), etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError:
        return False
    return True


def _refer_to_configurations_by_path(document: Document) -> int:
    # A run's many profiles share one configuration, so each path is worked out once.
    by_reference = defaultdict(list)
    for profile in document.root.iterfind(".//*[@configuration]"):
        by_reference[profile.attrib["configuration"]].append(profile)
    count = 0
    for reference, profiles in by_reference.items():
        target = document.resolve(reference, "AbstractDataConfiguration")
        if target is not None and not reference.startswith("/"):
            path = path_of(target)
            for profile in profiles:
                profile.set("configuration", path)
            count += len(profiles)
    return count
