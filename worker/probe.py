"""The image's health check, as `python -m worker.probe PATH`. The image has no curl."""

import os
import sys
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException


def problem_at(path: str) -> str | None:
    host = os.environ.get("KPI_HEALTH_HOST") or "127.0.0.1"
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    connection = HTTPConnection(host, int(os.environ["KPI_HEALTH_PORT"]), timeout=5)
    try:
        connection.request("GET", path)
        reply = connection.getresponse()
        return None if reply.status == HTTPStatus.OK else reply.read().decode().strip()
    except (OSError, HTTPException) as error:
        return f"no answer: {error}"


if __name__ == "__main__":
    sys.exit(problem_at(sys.argv[1]))
