"""Asks the orchestrator's own pyesdl, which `make test` installs beside ours."""

import json
import os
import subprocess
import sys
from pathlib import Path

FOLDER = Path(sys.prefix, "orchestrator-pyesdl")

_LOADS = """
from esdl.esdl_handler import EnergySystemHandler
def answer(text):
    try:
        return None if EnergySystemHandler().load_from_string(text).id else "no id"
    except Exception as error:
        return repr(error)
print(json.dumps([answer(text) for text in json.load(sys.stdin)]))
"""

_SCHEMA = """
import esdl
from pyecore.ecore import EEnum
print(json.dumps({
    name: {f.name: bool(getattr(f, "iD", 0)) for f in found.eClass.eAllStructuralFeatures()}
    for name, found in esdl.eClassifiers.items() if not isinstance(found, EEnum)
}))
"""


def _ask(program, question):
    assert FOLDER.is_dir(), "Run the tests with `make test`, which installs pyesdl 25.5.1"
    # pyesdl follows an href, so it gets no network.
    preamble = "import json, socket, sys\nsocket.socket.connect = socket.getaddrinfo = None\n"
    done = subprocess.run(
        [sys.executable, "-c", preamble + program],
        input=json.dumps(question),
        env=os.environ | {"PYTHONPATH": str(FOLDER)},
        capture_output=True,
        text=True,
        check=True,
    )
    return json.loads(done.stdout)


def orchestrator_errors(documents):
    """For each document: why the orchestrator cannot load it, or None."""
    return _ask(_LOADS, list(documents))


def orchestrator_schema():
    """By class and feature: whether references can find an object by that feature."""
    return _ask(_SCHEMA, None)
