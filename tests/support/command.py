import os
import subprocess
import sys

from typer.testing import CliRunner

from worker.cli.app import app


def omotes_kpi(*arguments, cwd=None, **variables):
    """Run the command as a user would, with no settings but `variables`."""
    return subprocess.run(
        [sys.executable, "-m", "worker", *map(str, arguments)],
        env={"PATH": os.environ["PATH"], "LANG": "C.UTF-8"} | variables,
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=180,
    )


def in_process(*arguments, stdin=None):
    """Quicker, for what needs no process of its own. A KpiError is the result's `exception`."""
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin)
