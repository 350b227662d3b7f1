import os

import pytest

from worker.settings import WorkerSettings


@pytest.fixture(autouse=True)
def no_settings_from_the_shell(monkeypatch):
    for name in list(os.environ):
        if (
            name.startswith(("KPI_", "INFLUXDB_", "DB_"))
            or name.lower() in WorkerSettings.model_fields
        ):
            monkeypatch.delenv(name)
