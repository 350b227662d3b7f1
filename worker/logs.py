"""JSON logs on standard error, and a readable copy of one job's log for its result."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import structlog
from structlog.stdlib import ProcessorFormatter
from structlog.typing import Processor

from kpi_core.text import printable

_OUR_LOGGERS = ("worker", "kpi_core")
_COMMON: list[Processor] = [
    structlog.contextvars.merge_contextvars,
    structlog.stdlib.add_log_level,
    structlog.stdlib.add_logger_name,
    structlog.processors.TimeStamper(fmt="iso", utc=True),
]


def configure_structlog() -> None:
    """Send our records through `logging`, where a job's log picks them up with the library's."""
    structlog.configure(
        processors=[*_COMMON, ProcessorFormatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.stdlib.BoundLogger,
    )
    for name in _OUR_LOGGERS:
        logging.getLogger(name).setLevel(logging.DEBUG)


def log_json_to_stderr(level: str) -> None:
    configure_structlog()
    handler = logging.StreamHandler(sys.stderr)
    handler.setLevel(level)
    handler.setFormatter(
        _formatter(structlog.processors.format_exc_info, structlog.processors.JSONRenderer())
    )
    # Below INFO the libraries log message bodies and connection details.
    logging.basicConfig(handlers=[handler], level=logging.INFO, force=True)
    logging.captureWarnings(True)
    # The publisher reports each failure itself, in one line where pika takes ten.
    logging.getLogger("pika").setLevel(logging.CRITICAL)


def _formatter(*processors: Processor) -> ProcessorFormatter:
    return ProcessorFormatter(
        foreign_pre_chain=_COMMON,
        processors=[ProcessorFormatter.remove_processors_meta, *processors],
    )


class JobLog(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._lines: list[str] = []
        self.add_line: Callable[[str], None] = self._lines.append
        """A forked process replaces this, to send its lines home."""
        self.setFormatter(_formatter(_as_line))

    def emit(self, record: logging.LogRecord) -> None:
        self.add_line(self.format(record))

    def text(self) -> str:
        return "\n".join(self._lines)


def _as_line(logger: object, method: str, event: structlog.typing.EventDict) -> str:
    shown = {"timestamp", "level", "event", "logger", "job_id", "exc_info", "stack_info"}
    details = "".join(f" {key}={value}" for key, value in event.items() if key not in shown)
    return printable(f"{event['timestamp']} {event['level'].upper()} {event['event']}{details}")


@contextmanager
def job_log(job_id: str) -> Iterator[JobLog]:
    """Mark every record with the job's id, and collect ours. A process runs one job at a time."""
    log = JobLog()
    loggers = [logging.getLogger(name) for name in _OUR_LOGGERS]
    for logger in loggers:
        logger.addHandler(log)
    try:
        with structlog.contextvars.bound_contextvars(job_id=job_id):
            yield log
    finally:
        for logger in loggers:
            logger.removeHandler(log)
