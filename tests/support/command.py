import os
import subprocess
import sys

from typer.testing import CliRunner

from worker.cli.app import app


def omotes_kpi(*arguments, cwd=None, **variables):
    """Run the command as a user would, with no settings but `variables`."""
    # Without PYTHONPATH it would run the installed checkout, which may not be this one.
    paths = {name: os.environ[name] for name in ("PATH", "PYTHONPATH") if name in os.environ}
    return subprocess.run(
        [sys.executable, "-m", "worker", *map(str, arguments)],
        env=paths | {"LANG": "C.UTF-8"} | variables,
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=180,
    )


def in_process(*arguments, stdin=None):
    """Quicker, for what needs no process of its own. A KpiError is the result's `exception`."""
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin)
