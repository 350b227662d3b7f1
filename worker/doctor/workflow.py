"""Whether the orchestrator offers our workflow, asked as a client would."""

from contextlib import suppress

from omotes_sdk_protocol.workflow_pb2 import AvailableWorkflows

from worker.broker import BROKER_ERRORS, connect, disconnect
from worker.doctor.check import BLOCKED_TIMEOUT, Check, Settings, Verdict
from worker.orchestrator.workflow import why_not_offered
from worker.settings import BrokerSettings

# The SDK has these names too, but takes over logging when it is imported.
_EXCHANGE, _QUESTION, _ANSWER = (
    "omotes_exchange",
    "request_available_workflows",
    "available_workflows",
)
_ANSWER_SECONDS = 10.0


def check_workflow(settings: Settings) -> Check:
    name = settings.worker.kpi_task_type
    subject = f"Workflow {name}"
    answers = (answer for answer in map(_offered, settings.clients) if answer is not None)
    if (offered := next(answers, None)) is None:
        text = (
            "Not checked, as no orchestrator answered. Set SDK_RABBITMQ_USERNAME, _PASSWORD and "
            "_VIRTUALHOST to those of a client."
        )
        return Check(Verdict.WARNING, subject, text)
    if name not in offered:
        return Check(Verdict.FAULT, subject, why_not_offered(name, offered))
    return Check(Verdict.OK, subject, "The orchestrator offers it.")


def _offered(login: BrokerSettings) -> list[str] | None:
    with suppress(*BROKER_ERRORS):
        connection = connect(login, blocked_timeout=BLOCKED_TIMEOUT)
        try:
            channel = connection.channel()
            channel.confirm_delivery()
            queue = str(channel.queue_declare("", exclusive=True).method.queue)
            channel.queue_bind(queue, _EXCHANGE, _ANSWER)
            channel.basic_publish(_EXCHANGE, _QUESTION, b"", mandatory=True)
            *_, body = next(channel.consume(queue, True, inactivity_timeout=_ANSWER_SECONDS))
            if body is not None:
                return [offer.type_name for offer in AvailableWorkflows.FromString(body).workflows]
        finally:
            disconnect(connection)
    return None
