import gc
import subprocess
import sys

import pytest

from tests.support.build import asset, costs, system
from worker.cli.loading import loading

JOB = """
import sys
import worker.celery_app
from worker.job import run_job
from worker.service import prepare_for_jobs
from worker.settings import CalculationSettings, WorkerSettings

settings = WorkerSettings(), CalculationSettings.from_environment()
prepare_for_jobs()
before = set(sys.modules)
outcome = run_job(["job", sys.stdin.read(), {}], *settings, lambda *_: None)
assert "<kpi" in outcome.esdl
print(*set(sys.modules) - (before - {"pandas"}), file=sys.stderr)
"""


def test_a_job_imports_nothing_after_the_fork_and_no_pandas_before_it():
    design = system(asset("HeatProducer", costs(investment=(1, "EUR"))))
    command = [sys.executable, "-c", JOB]
    done = subprocess.run(command, input=design, capture_output=True, text=True)
    assert (done.returncode, done.stderr.split()) == (0, [])


def test_garbage_is_collected_again_also_if_an_import_fails():
    with pytest.raises(ImportError), loading():
        raise ImportError
    assert gc.isenabled()


def test_csv_is_read_without_openpyxl():
    code = "import sys, kpi_core.series.files.formats; sys.exit('openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
