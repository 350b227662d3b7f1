import os
import subprocess
import sys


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
