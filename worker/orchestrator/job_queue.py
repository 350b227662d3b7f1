"""The job queue, declared so that the orchestrator's own declaration of it passes."""

from http import HTTPStatus

import pika
from pika.exceptions import ChannelClosedByBroker

JOB_QUEUE_ARGUMENTS = {"x-max-priority": 10}


def declare_job_queue(connection: pika.BlockingConnection, name: str) -> None:
    """A quorum queue cannot be made with priorities, but once it exists they are passed over."""
    try:
        connection.channel().queue_declare(name, durable=True, arguments=JOB_QUEUE_ARGUMENTS)
    except ChannelClosedByBroker as refusal:
        if "invalid arg 'x-max-priority'" not in refusal.reply_text:
            raise
        connection.channel().queue_declare(name, durable=True)


def remedy_for(refusal: ChannelClosedByBroker) -> str:
    """For any queue whose declaration the broker refuses."""
    if refusal.reply_code == HTTPStatus.FORBIDDEN:
        return "Give the user the rights to configure, write and read in this virtual host."
    return "Delete it when it is empty, and the services make it anew."
