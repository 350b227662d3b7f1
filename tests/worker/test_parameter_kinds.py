"""One definition of a parameter, of any kind, gives its flag, variable and workflow entry."""

import json
from typing import Literal

import pytest
import typer
from omotes_sdk.workflow_type import WorkflowTypeManager
from pydantic import Field
from typer.testing import CliRunner

from kpi_core.parameters import Parameters
from worker import settings
from worker.cli import flags
from worker.orchestrator import workflow
from worker.submission import declared_values

OWN = {"group": "Trial"}


class Trial(Parameters):
    year: int | None = Field(None, ge=1900, title="Year", description="", json_schema_extra=OWN)
    steps: tuple[float, ...] = Field((100,), title="S (%)", description="", json_schema_extra=OWN)
    side: Literal["left", "right"] | None = Field(
        None, title="Side", description="", json_schema_extra=OWN
    )


TYPED = {"year": "2030", "steps": "20,40,60", "side": "Left"}
MEANT = {"year": 2030, "steps": (20, 40, 60), "side": "left"}


@pytest.mark.parametrize(
    ("typed", "steps"),
    [
        ("20, 40.5 %", (20, 40.5)),
        ("12,5; 40", (12.5, 40)),
        ("[20 40]", (20, 40)),
        ("20 %, 40 %", (20, 40)),
        (50.0, (50,)),
        ([20, "40"], (20, 40)),
    ],
)
def test_a_list_is_read_as_typed(typed, steps):
    assert Trial(steps=typed).steps == steps


def test_each_kind_is_a_flag_under_its_group(monkeypatch):
    monkeypatch.setattr(flags, "Parameters", Trial)
    app, seen = typer.Typer(rich_markup_mode=None), {}

    @app.command(cls=flags.GroupedHelp)
    @flags.with_parameter_flags
    def run(**given):
        seen.update({name: text for name, text in given.items() if text is not None})

    CliRunner().invoke(app, [f"--{name}={text}" for name, text in TYPED.items()])
    assert Trial(**seen).model_dump(exclude_unset=True) == MEANT
    shown = CliRunner().invoke(app, ["--help"]).stdout.partition("\nTrial:\n")[2]
    for flag in ("--year INTEGER", "--steps NUMBER,...", "--side left|right"):
        assert flag in shown


def test_each_kind_is_a_variable(monkeypatch):
    class Variables(Trial, settings._ParameterVariables):
        pass

    for name, text in (TYPED | {"steps": "20"}).items():
        monkeypatch.setenv(f"KPI_{name.upper()}", text)
    assert settings.read(Variables).steps == (20,)
    monkeypatch.setenv("KPI_STEPS", TYPED["steps"])
    assert settings.read(Variables).model_dump(exclude_unset=True) == MEANT


def test_each_kind_can_be_declared_and_sent(tmp_path):
    entry = workflow.workflow_entry("kpi", Trial(), 1000, list(MEANT))
    year, steps, side = entry["workflow_parameters"]
    assert (year["parameter_type"], year["minimum"], steps["default"]) == ("integer", 1900, "100")
    assert [option["key_name"] for option in side["enum_options"]] == ["left", "right"]
    (tmp_path / "file").write_text(json.dumps([entry]))
    [declared] = WorkflowTypeManager.from_json_config_file(tmp_path / "file").get_all_workflows()
    sent = declared_values(declared, MEANT)
    assert sent == {"year": 2030, "steps": "20,40,60", "side": "left"}
    # The orchestrator passes an integer on as a float.
    assert Trial(**sent | {"year": 2030.0}).model_dump(exclude_unset=True) == MEANT
