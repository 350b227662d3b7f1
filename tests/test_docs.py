"""The look-up pages list what the code has."""

import re
from pathlib import Path

from kpi_core.parameters import Limits, Parameters
from worker.settings import RelaySettings, WorkerSettings

PROJECT = Path(__file__).parents[1]


def missing_from(page, names):
    text = (PROJECT / "docs" / page).read_text()
    return sorted(name for name in names if f"`{name}`" not in text)


def test_every_finding_code_is_listed():
    sources = [*PROJECT.glob("kpi_core/**/*.py"), *PROJECT.glob("worker/**/*.py")]
    sources += PROJECT.glob("kpicalculator/**/*.py")
    first_argument = (
        r'(?:Error\(|warn\(|info\(|flag\(|report\(|Problem\(|Severity\.\w+,)\s*"([a-z_]+)",'
    )
    codes = {code for path in sources for code in re.findall(first_argument, path.read_text())}
    assert len(codes) > 40
    assert missing_from("findings.md", codes) == []


def test_every_parameter_and_setting_is_listed():
    variables = {*WorkerSettings.model_fields, *RelaySettings.model_fields}
    variables |= {f"kpi_{name}" for name in Limits.model_fields}
    assert missing_from("settings.md", map(str.upper, variables)) == []
    assert missing_from("kpis.md", Parameters.model_fields) == []
