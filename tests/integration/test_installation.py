"""The project, installed as a user would in a clean environment outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from openpyxl import Workbook

from kpi_core import __version__
from tests.support.build import data_table_system
from tests.support.link import link_to
from tests.support.reference import DATA, EXAMPLE_ESDL, system_kpis

PROJECT = Path(__file__).parents[2]
LIBRARY = "packaging/library"
SIMULATOR_WORKER_PINS = ["omotes-sdk-python==4.3.3", "pyesdl==26.2", "pandas==2.2.*"]


def run(*command, cwd, status=0, **variables):
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | variables, capture_output=True, text=True, timeout=500
    )
    assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def uv(*arguments, cwd):
    return run(sys.executable, "-m", "uv", *arguments, cwd=cwd)


@pytest.fixture
def repository(tmp_path):
    """The working tree as a commit, so that what git ignores is missing here too."""
    copy = tmp_path / "repository"
    shutil.copytree(PROJECT, copy, ignore=shutil.ignore_patterns(".git", ".venv", ".*_cache"))
    run("git", "init", "--quiet", cwd=copy)
    run("git", "add", ".", cwd=copy)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run("git", *identity, "commit", "--quiet", "--no-gpg-sign", "--message=test", cwd=copy)
    return copy


def wheel_of(project, folder):
    target = folder / "wheels" / project.name
    uv("build", "--wheel", "--python", sys.executable, "--out-dir", target, cwd=project)
    [wheel] = target.glob("*.whl")
    return wheel


def install(folder, *requirements):
    uv("venv", "--allow-existing", "--python", sys.executable, "clean", cwd=folder)
    uv("pip", "install", "--python", "clean", *requirements, cwd=folder)


def demo_after_installing(folder, requirements, *flags):
    install(folder, *requirements)
    shutil.rmtree(folder / "repository")
    done = run(folder / "clean/bin/omotes-kpi", "demo", "-o", "out.esdl", *flags, cwd=folder)
    costs = system_kpis((folder / "out.esdl").read_text())["High level cost breakdown [EUR]"]
    assert costs["CAPEX (total)"] == pytest.approx(19_149_000)
    assert "19,149,000" in done.stdout
    return done.stderr


@pytest.mark.usefixtures("servers_folder")
def test_a_wheel_runs_the_demo_through_private_servers(repository, tmp_path):
    locked = ["--constraint", PROJECT / "requirements/runtime.txt"]
    told = demo_after_installing(tmp_path, [wheel_of(repository, tmp_path), *locked])
    assert "in this process" not in told
    assert told.index("The worker is up") < told.index("START") < told.index("SUCCEEDED")


def test_both_distributions_work_beside_the_simulator_workers_pins(repository, tmp_path):
    """One environment serves all, since filling it takes most of the time."""
    url, programs = f"git+{repository.as_uri()}", tmp_path / "clean/bin"
    shutil.copytree(PROJECT / "tests", tmp_path / "tests")

    def run_tests(*selection):
        # The conftest needs the worker, and has already cleared the variables that these inherit.
        flags = ["--noconftest", "--import-mode=importlib", "-o", "pythonpath=."]
        data = {"KPI_REFERENCE_DATA": str(DATA)} if DATA else {}
        run(programs / "pytest", "tests/kpicalculator", *flags, *selection, cwd=tmp_path, **data)

    install(tmp_path, wheel_of(repository / LIBRARY, tmp_path), *SIMULATOR_WORKER_PINS, "pytest")
    # That file needs openpyxl. The two runs share the tests, so that none is made twice.
    run_tests("--ignore=tests/kpicalculator/test_time_series_manager.py", "-k", "not tuples")
    check_that_the_heavy_parts_are_left_out(tmp_path)

    uv("pip", "uninstall", "--python", "clean", "omotes-kpi-library", cwd=tmp_path)
    from_git = f"omotes-kpi-library[xlsx] @ {url}#subdirectory={LIBRARY}"
    install(tmp_path, from_git, *SIMULATOR_WORKER_PINS)
    run_tests("-k", "time_series_manager or tuples")

    uv("pip", "uninstall", "--python", "clean", "omotes-kpi-library", cwd=tmp_path)
    requirements = [url, *SIMULATOR_WORKER_PINS]
    assert "SUCCEEDED" in demo_after_installing(tmp_path, requirements, "--in-process")
    assert "--time-series" in run(programs / "kpicalculator", "-h", cwd=tmp_path).stdout


def check_that_the_heavy_parts_are_left_out(folder):
    installed = uv("pip", "list", "--python", "clean", cwd=folder).stdout.split()
    assert not {"matplotlib", "openpyxl", "pika", "psycopg"}.intersection(installed)

    Workbook().save(folder / "series.xlsx")
    command = [folder / "clean/bin/kpicalculator", EXAMPLE_ESDL, "--time-series", "series.xlsx"]
    assert f'"./{LIBRARY}[xlsx]"' in run(*command, cwd=folder, status=1).stderr

    (folder / "result.esdl").write_text(data_table_system("HeatProducer", engine="POSTGRESQL"))
    load = "import kpicalculator; kpicalculator.KpiManager().load_from_mesido('result.esdl')"
    with link_to(1) as link:
        hosts = {"KPI_DB_HOST_MAP": f"db.test:5432=127.0.0.1:{link.port}"}
        told = run(folder / "clean/bin/python", "-c", load, cwd=folder, status=1, **hosts).stderr
    assert re.search(rf"ConfigurationError: .*{LIBRARY}\[postgres\]", told)


def test_the_librarys_wheel_is_the_main_one_without_the_worker(repository, tmp_path):
    def files_of(project):
        path = wheel_of(project, tmp_path)
        assert f"-{__version__}-" in path.name
        with zipfile.ZipFile(path) as wheel:
            return {name for name in wheel.namelist() if not name.startswith("omotes_kpi_")}

    library = files_of(repository / LIBRARY)
    assert "kpi_core/parameters/nl-2026.toml" in library
    assert library == {name for name in files_of(repository) if not name.startswith("worker/")}


def test_the_library_asks_for_the_same_versions_as_the_main_distribution():
    def requirements(folder):
        project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
        return set(project["dependencies"]).union(*project["optional-dependencies"].values())

    assert requirements(PROJECT / LIBRARY) < requirements(PROJECT)
