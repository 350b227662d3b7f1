"""All that this package raises for its input."""


class KpiCalculatorError(Exception):
    """The base of the others."""


class ValidationError(KpiCalculatorError):
    """An ESDL, a series or an argument cannot be used."""


class SecurityError(KpiCalculatorError):
    """A host is not allowed, or credentials are not safe."""


class CredentialError(SecurityError):
    """Credentials cannot be loaded."""


class DataSourceError(KpiCalculatorError):
    """Series cannot be read."""


class DatabaseError(DataSourceError):
    """A database is away, or refuses."""


class CalculationError(KpiCalculatorError):
    """A parameter or an asset's value is out of range."""


class MathematicalError(CalculationError):
    """A figure overflows."""


class ConfigurationError(KpiCalculatorError):
    """A setting cannot be used."""


class ExportError(KpiCalculatorError):
    """KPIs cannot be written into an ESDL."""
