"""kpi_core's errors and findings, as this API's exceptions and log records."""

import logging
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from kpi_core.findings import Finding, KpiError, SettingsError, Severity, SourceError
from kpi_core.kpis.calculate import finite_numbers
from kpicalculator import exceptions


# The documentation promises a ValueError in some places and one of its own in others.
class BadInputError(exceptions.ValidationError, ValueError):
    pass


class WrongTypeError(exceptions.ValidationError, TypeError):
    pass


class OutOfRangeError(exceptions.CalculationError, ValueError):
    pass


class BadCredentialsError(exceptions.CredentialError, exceptions.ConfigurationError):
    pass


class HostNotAllowedError(exceptions.DatabaseError, exceptions.SecurityError):
    pass


_BY_CODE: dict[str, type[exceptions.KpiCalculatorError]] = {
    "parameter_invalid": OutOfRangeError,
    "number_out_of_range": exceptions.MathematicalError,
    "extra_missing": exceptions.ConfigurationError,
    "host_not_allowed": HostNotAllowedError,
    "database_refused": exceptions.DatabaseError,
    "database_unavailable": exceptions.DatabaseError,
}

LOADING = "kpicalculator.adapters.esdl_adapter"
FINANCE, ENERGY, EMISSIONS = CALCULATORS = tuple(
    f"kpicalculator.calculators.{name}_calculator" for name in ("financial", "energy", "emission")
)
_MONEY_WORDS = ("cost", "price", "discount", "lifetime", "lcoe", "twice", "energy_content")


@contextmanager
def only_our_errors() -> Iterator[None]:
    """Callers catch KpiCalculatorError alone, so that a failure here does not end their run."""
    try:
        yield
    except exceptions.KpiCalculatorError:
        raise
    except KpiError as error:
        kind: type[exceptions.KpiCalculatorError] = BadInputError
        if isinstance(error, SettingsError):
            kind = BadCredentialsError
        elif isinstance(error, SourceError):
            kind = exceptions.DataSourceError
        raise _BY_CODE.get(error.code, kind)(str(error)) from error
    except Exception as error:
        raise exceptions.KpiCalculatorError(f"An unexpected failure: {error!r}") from error


@contextmanager
def translated() -> Iterator[None]:
    with only_our_errors(), finite_numbers():
        yield


def topic_of(finding: Finding, otherwise: str) -> str:
    """The name of its logger."""
    if any(word in finding.code for word in _MONEY_WORDS):
        return FINANCE
    return EMISSIONS if "emission" in finding.code else otherwise


def log(findings: Iterable[Finding], otherwise: str, topics: Collection[str]) -> None:
    for finding in findings:
        if (topic := topic_of(finding, otherwise)) in topics:
            level = logging.INFO if finding.severity is Severity.INFO else logging.WARNING
            logging.getLogger(topic).log(level, "%s [%s]", finding.message, finding.code)
