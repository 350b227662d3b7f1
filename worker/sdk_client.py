"""The SDK's client, without the printing, logging and endless waiting that come with it."""

import io
import logging
import os
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, redirect_stdout, suppress
from datetime import timedelta
from typing import TYPE_CHECKING

from kpi_core.findings import KpiError
from worker.broker import BROKER_ERRORS, connect, disconnect, explain
from worker.settings import ClientSettings

if TYPE_CHECKING:
    from omotes_sdk.omotes_interface import OmotesInterface

_ANSWER_TIME = timedelta(seconds=30)


@contextmanager
def orchestrator(settings: ClientSettings) -> Iterator["OmotesInterface"]:
    """A client that has received the orchestrator's workflows."""
    _import_quietly()
    from omotes_sdk.config import RabbitMQConfig
    from omotes_sdk.omotes_interface import OmotesInterface

    _check_login(settings)
    config = RabbitMQConfig(
        settings.rabbitmq_hostname,
        settings.rabbitmq_port,
        settings.rabbitmq_username,
        settings.rabbitmq_password.get_secret_value(),
        settings.rabbitmq_virtualhost,
    )
    client = OmotesInterface(config, f"omotes-kpi-{uuid.uuid4()}", _ANSWER_TIME)
    client.broker_if.daemon = True
    try:
        _start(client, settings)
        yield client
    finally:
        if client.broker_if.is_alive():
            client.stop()


def remove_queues(settings: ClientSettings, job_id: uuid.UUID) -> None:
    """Deletes a job's queues once the client has stopped. The SDK's way races with its consumer."""
    from omotes_sdk.queue_names import OmotesQueueNames as Names

    # Any that are left expire after two days.
    with suppress(*BROKER_ERRORS), closing(connect(settings)) as connection:
        channel = connection.channel()
        channel.queue_delete(Names.job_results_queue_name(job_id))
        channel.queue_delete(Names.job_progress_queue_name(job_id))
        channel.queue_delete(Names.job_status_queue_name(job_id))


def _import_quietly() -> None:
    # On import it prints, takes over logging, and raises on a LOG_LEVEL that it does not know.
    os.environ["LOG_LEVEL"] = "ERROR"
    with redirect_stdout(io.StringIO()):
        import omotes_sdk  # noqa: F401
    logging.basicConfig(handlers=[logging.NullHandler()], level=logging.CRITICAL, force=True)


def _check_login(settings: ClientSettings) -> None:
    """Raises if the broker cannot be used, where the SDK would try for ever without a word."""
    try:
        disconnect(connect(settings))
    except BROKER_ERRORS as error:
        address = f"{settings.rabbitmq_hostname}:{settings.rabbitmq_port}"
        message = f"RabbitMQ at {address} cannot be used: {explain(error)}."
        raise KpiError("platform_unavailable", message) from error


def _start(client: "OmotesInterface", settings: ClientSettings) -> None:
    try:
        client.start()
    except RuntimeError as error:
        raise KpiError(
            "platform_unavailable",
            f"No orchestrator answered in {_ANSWER_TIME.seconds} s on the virtual host "
            f"'{settings.rabbitmq_virtualhost}'. Check that it runs, and that "
            "RABBITMQ_VIRTUALHOST names that of the clients, not that of the workers.",
        ) from error
