"""The project, installed as a user would in a clean environment outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.reference import DATA, system_kpis

PROJECT = Path(__file__).parents[2]
SIMULATOR_WORKER_PINS = ["omotes-sdk-python==4.3.3", "pyesdl==26.2", "pandas==2.2.*"]


def run(*command, cwd, **variables):
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | variables, capture_output=True, text=True, timeout=500
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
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


def demo_after_installing(folder, requirements, *flags):
    uv("venv", "--python", sys.executable, "clean", cwd=folder)
    uv("pip", "install", "--python", "clean", *requirements, cwd=folder)
    shutil.rmtree(folder / "repository")
    done = run(folder / "clean/bin/omotes-kpi", "demo", "-o", "out.esdl", *flags, cwd=folder)
    costs = system_kpis((folder / "out.esdl").read_text())["High level cost breakdown [EUR]"]
    assert costs["CAPEX (total)"] == pytest.approx(19_149_000)
    assert "19,149,000" in done.stdout
    return done.stderr


@pytest.mark.usefixtures("servers_folder")
def test_a_wheel_runs_the_demo_through_private_servers(repository, tmp_path):
    uv("build", "--wheel", "--python", sys.executable, "--out-dir", tmp_path, cwd=repository)
    locked = ["--constraint", PROJECT / "requirements/runtime.txt"]
    told = demo_after_installing(tmp_path, [*tmp_path.glob("*.whl"), *locked])
    assert "in this process" not in told
    assert told.index("The worker is up") < told.index("START") < told.index("SUCCEEDED")


def test_a_git_url_runs_the_demo_beside_the_simulator_workers_pins(repository, tmp_path):
    requirements = [f"git+{repository.as_uri()}", *SIMULATOR_WORKER_PINS]
    assert "SUCCEEDED" in demo_after_installing(tmp_path, requirements, "--in-process")
    # The simulator worker imports kpicalculator, so its tests must pass with those versions too.
    uv("pip", "install", "--python", "clean", "pytest", cwd=tmp_path)
    shutil.copytree(PROJECT / "tests", tmp_path / "tests")
    tests = ["tests/kpicalculator", "--import-mode=importlib", "-o", "pythonpath=."]
    reference = {"KPI_REFERENCE_DATA": str(DATA)} if DATA else {}
    run(tmp_path / "clean/bin/pytest", *tests, cwd=tmp_path, **reference)
    assert "--time-series" in run(tmp_path / "clean/bin/kpicalculator", "-h", cwd=tmp_path).stdout
