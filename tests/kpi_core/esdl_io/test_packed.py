"""An ESDL in a zip or gzip file."""

import gzip
import zipfile

import pytest

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Limits
from tests.support.build import asset, costs, system
from tests.support.tables import as_xlsx, zipped

DESIGN = system(asset("Pipe", costs(investment=(7, "EUR")))).encode()
LARGE = DESIGN + b" " * 100_000


@pytest.mark.parametrize(
    "packed",
    [
        gzip.compress(DESIGN),
        zipped({"design.xml": DESIGN}),
        zipped({"a/b.ESDL": DESIGN, "a/notes.txt": "", "__MACOSX/a/._b.esdl": ""}),
    ],
    ids=["gzip", "zip", "zip with other files"],
)
def test_a_packed_design_gives_the_same_result(packed):
    assert evaluate(packed).to_esdl() == evaluate(DESIGN).to_esdl()


REFUSED = {
    "gzip past the limit": (gzip.compress(LARGE), "KPI_MAX_ESDL_BYTES"),
    "zip past the limit": (zipped({"a.esdl": LARGE}), "KPI_MAX_ESDL_BYTES"),
    "two designs": (zipped({"a.esdl": DESIGN, "b.esdl": DESIGN}), "holds 'a.esdl', 'b.esdl'"),
    "bzip2": (zipped({"a.esdl": DESIGN}, zipfile.ZIP_BZIP2), "rare compression"),
    "cut short": (zipped({"a.esdl": DESIGN})[:-30], "damaged"),
    "a workbook": (as_xlsx([["a"]]), "is an xlsx workbook, and no ESDL"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_an_archive_that_cannot_be_used_is_refused_with_the_cause(fault):
    packed, cause = REFUSED[fault]
    with pytest.raises(InputError, match=cause):
        evaluate(packed, limits=Limits(max_esdl_bytes=50_000))
