"""The one definition of the parameters and limits. Flags, variables and job parameters follow."""

from difflib import get_close_matches
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.config import JsonDict

from kpi_core.findings import InputError
from kpi_core.parameters.generic_source import tidied
from kpi_core.parameters.parse_numbers import TypedModel, reason_in

Level = Literal["system", "area", "asset"]

DEFAULT_SET, NO_SET = "nl-2026", "none"
FIRST_YEAR, LAST_YEAR = 1800, 2500


def _refuse_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("a number is needed, not true or false")
    return value


def _path_as_text(value: object) -> object:
    return value.__fspath__() if hasattr(value, "__fspath__") else value


def _check_ramp(shares: tuple[float, ...]) -> tuple[float, ...]:
    if not all(0 <= share <= 100 for share in shares):
        raise ValueError("each share must be from 0 to 100 %")
    for before, after in pairwise(shares):
        if after < before:
            raise ValueError(f"it falls from {before:g} to {after:g} %, and may only rise or hold")
    if not any(shares):
        raise ValueError("it must end above 0 %")
    return shares


_Number = Annotated[float, BeforeValidator(_refuse_boolean)]
_Whole = Annotated[int, BeforeValidator(_refuse_boolean)]
# The bounds go before the validator, or the JSON schema would lack its minimum and maximum.
_Growth = Annotated[float, Field(ge=-50, le=100), BeforeValidator(_refuse_boolean)]
_Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR), BeforeValidator(_refuse_boolean)]

# The headings under which --help lists them.
_MONEY: JsonDict = {"group": "Costs and revenue"}
_YEARS: JsonDict = {"group": "Dates, growth and connections"}
_INDIVIDUAL: JsonDict = {"group": "Heating each building by itself"}
_CO2: JsonDict = {"group": "Emissions and origin"}
_GENERAL: JsonDict = {"group": "Other parameters"}


class Parameters(TypedModel):
    """The choices that a calculation leaves to the user."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    system_lifetime: _Number = Field(
        default=30.0,
        gt=0,
        title="System lifetime (years)",
        description="Years over which costs are counted.",
        json_schema_extra=_MONEY,
    )
    discount_rate: _Number = Field(
        default=5.0,
        ge=0,
        le=100,
        title="Discount rate (%)",
        description="Percent a year, for assets without a rate of their own.",
        json_schema_extra=_MONEY,
    )
    round_up_replacement: bool = Field(
        default=True,
        title="Whole replacements",
        description="Buy whole replacements. Off gives the optimizer's continuous factor.",
        json_schema_extra=_MONEY,
    )
    level: Level = Field(
        default="area",
        title="KPI level",
        description="Where in the ESDL KPIs are written: system, also areas, or also assets.",
        json_schema_extra=_GENERAL,
    )
    include_optional: bool = Field(
        default=False,
        title="Count optional assets",
        description="Count assets in state OPTIONAL.",
        json_schema_extra=_GENERAL,
    )
    geothermal_cost_per_heat: bool = Field(
        default=False,
        title="Geothermal cost on heat",
        description="Price geothermal variable cost on heat, as the optimizer does.",
        json_schema_extra=_MONEY,
    )
    electricity_price: _Number | None = Field(
        default=None,
        title="Electricity price (EUR/MWh)",
        description="EUR/MWh, for assets whose input carrier has no price.",
        json_schema_extra=_MONEY,
    )
    gas_price: _Number | None = Field(
        default=None,
        title="Gas price (EUR/MWh)",
        description="EUR/MWh, for assets whose input carrier has no price.",
        json_schema_extra=_MONEY,
    )
    electricity_emission_factor: _Number | None = Field(
        default=None,
        ge=0,
        title="Electricity emission factor (kg/MWh)",
        description="kg CO2/MWh, for assets whose input carrier has no factor.",
        json_schema_extra=_CO2,
    )
    gas_emission_factor: _Number | None = Field(
        default=None,
        ge=0,
        title="Gas emission factor (kg/MWh)",
        description="kg CO2/MWh, for assets whose input carrier has no factor.",
        json_schema_extra=_CO2,
    )
    electricity_primary_factor: _Number | None = Field(
        default=None,
        ge=0,
        title="Primary factor of electricity",
        description="Primary fossil energy for each unit of electricity.",
        json_schema_extra=_CO2,
    )
    gas_primary_factor: _Number | None = Field(
        default=None,
        ge=0,
        title="Primary factor of gas",
        description="Primary fossil energy for each unit of gas, by its lower heating value.",
        json_schema_extra=_CO2,
    )
    pumping_share: _Number | None = Field(
        default=None,
        ge=0,
        le=1,
        title="Pumping share",
        description="Electricity for pumping as a fraction of the heat supplied, if unknown.",
        json_schema_extra=_CO2,
    )
    pump_efficiency: _Number | None = Field(
        default=None,
        gt=0,
        le=1,
        title="Pump efficiency",
        description="A fraction, which turns the optimizer's Pump_power into electricity.",
        json_schema_extra=_CO2,
    )
    generic_source: Annotated[str, BeforeValidator(tidied)] | None = Field(
        default=None,
        title="Generic source",
        description="What a producer is whose class does not say so: waste, renewable or gas, "
        "for all of them or by name, as in Mill=waste,Field=renewable.",
        json_schema_extra=_CO2,
    )
    heat_tariff: _Number | None = Field(
        default=None,
        ge=0,
        title="Heat tariff (EUR/MWh)",
        description="EUR/MWh that consumers pay, for revenue, payback and IRR.",
        json_schema_extra=_MONEY,
    )
    standing_charge: _Number = Field(
        default=0.0,
        ge=0,
        title="Standing charge (EUR/yr)",
        description="EUR a year that each connection pays.",
        json_schema_extra=_MONEY,
    )
    connection_fee: _Number = Field(
        default=0.0,
        ge=0,
        title="Connection fee (EUR)",
        description="EUR that each connection pays once.",
        json_schema_extra=_MONEY,
    )
    subsidy: _Number = Field(
        default=0.0,
        ge=0,
        title="Subsidy (EUR)",
        description="EUR received in year 0. It counts in the business case, not in the NPV.",
        json_schema_extra=_MONEY,
    )
    start_year: _Year | None = Field(
        default=None,
        title="Start year",
        description="The calendar year of year 0. With it, older assets count as paid for.",
        json_schema_extra=_YEARS,
    )
    assumptions_year: _Year | None = Field(
        default=None,
        title="Year of the assumptions",
        description="Year 0, unless start_year or the assets' dates give one.",
        json_schema_extra=_YEARS,
    )
    inflation: _Growth = Field(
        default=0.0,
        title="Inflation (%)",
        description="Percent a year, on CAPEX and fixed costs. It makes discount_rate nominal.",
        json_schema_extra=_YEARS,
    )
    energy_price_growth: _Growth | None = Field(
        default=None,
        title="Energy price growth (%)",
        description="Percent a year, on variable costs and fuel, in place of inflation.",
        json_schema_extra=_YEARS,
    )
    tariff_growth: _Growth | None = Field(
        default=None,
        title="Tariff growth (%)",
        description="Percent a year, on tariff, charge and fee, in place of inflation.",
        json_schema_extra=_YEARS,
    )
    connection_ramp: Annotated[tuple[_Number, ...], AfterValidator(_check_ramp)] = Field(
        default=(100.0,),
        max_length=100,
        title="Connection ramp (%)",
        description="Percent of the demand that is connected in year 1, 2, ...; the last holds.",
        json_schema_extra=_YEARS,
    )
    connections: _Whole | None = Field(
        default=None,
        gt=0,
        le=10**9,
        title="Connections",
        description="How many there are at 100 %, in place of the consumers' aggregationCount.",
        json_schema_extra=_YEARS,
    )
    retail_gas_price: _Number | None = Field(
        default=None,
        ge=0,
        title="Retail gas price (EUR/MWh)",
        description="EUR/MWh that a building would pay. It adds the comparison with boilers.",
        json_schema_extra=_INDIVIDUAL,
    )
    retail_electricity_price: _Number | None = Field(
        default=None,
        ge=0,
        title="Retail electricity price (EUR/MWh)",
        description="EUR/MWh that a building would pay. It adds the comparison with heat pumps.",
        json_schema_extra=_INDIVIDUAL,
    )
    individual_boiler_price: _Number | None = Field(
        default=None,
        ge=0,
        title="Individual boiler price (EUR/kW)",
        description="EUR for each kW of a building's own boiler, installed.",
        json_schema_extra=_INDIVIDUAL,
    )
    individual_boiler_upkeep: _Number | None = Field(
        default=None,
        ge=0,
        le=100,
        title="Individual boiler upkeep (%)",
        description="Percent of that boiler's price, each year.",
        json_schema_extra=_INDIVIDUAL,
    )
    individual_boiler_lifetime: _Number | None = Field(
        default=None,
        gt=0,
        title="Individual boiler lifetime (years)",
        description="Years that such a boiler lasts.",
        json_schema_extra=_INDIVIDUAL,
    )
    individual_boiler_efficiency: _Number | None = Field(
        default=None,
        gt=0,
        le=1.2,
        title="Individual boiler efficiency",
        description="Heat over gas, as a fraction.",
        json_schema_extra=_INDIVIDUAL,
    )
    individual_heat_pump_price: _Number | None = Field(
        default=None,
        ge=0,
        title="Individual heat pump price (EUR/kW)",
        description="EUR for each kW of a building's own heat pump, installed.",
        json_schema_extra=_INDIVIDUAL,
    )
    individual_heat_pump_upkeep: _Number | None = Field(
        default=None,
        ge=0,
        le=100,
        title="Individual heat pump upkeep (%)",
        description="Percent of that heat pump's price, each year.",
        json_schema_extra=_INDIVIDUAL,
    )
    individual_heat_pump_lifetime: _Number | None = Field(
        default=None,
        gt=0,
        title="Individual heat pump lifetime (years)",
        description="Years that such a heat pump lasts.",
        json_schema_extra=_INDIVIDUAL,
    )
    individual_heat_pump_efficiency: _Number | None = Field(
        default=None,
        gt=0,
        le=20,
        title="Individual heat pump efficiency",
        description="Heat over electricity: its seasonal COP.",
        json_schema_extra=_INDIVIDUAL,
    )
    assumptions: Annotated[str, BeforeValidator(_path_as_text)] = Field(
        default=DEFAULT_SET,
        min_length=1,
        title="Assumptions",
        description="For what nothing else sets: nl-2026, none, or a TOML file on top of nl-2026.",
        json_schema_extra=_GENERAL,
    )
    strict: bool = Field(
        default=False,
        title="Strict",
        description="Fail on any warning.",
        json_schema_extra=_GENERAL,
    )


class Limits(TypedModel):
    """Input beyond these is refused, so that one job cannot exhaust a worker."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    max_esdl_bytes: int = Field(default=100_000_000, gt=0)
    max_series_file_bytes: int = Field(default=500_000_000, gt=0)
    max_assets: int = Field(default=200_000, gt=0)
    max_samples: int = Field(default=200_000_000, gt=0)
    max_system_lifetime: float = Field(default=1000.0, gt=0)

    def check(self, parameters: Parameters) -> None:
        if problem := self.passed_by(parameters):
            raise InputError("parameter_invalid", f"{problem}. Shorten it, or raise the limit.")

    def passed_by(self, parameters: Parameters) -> str | None:
        if parameters.system_lifetime <= self.max_system_lifetime:
            return None
        return (
            f"system_lifetime is {parameters.system_lifetime:g} years, and the limit in "
            f"KPI_MAX_SYSTEM_LIFETIME is {self.max_system_lifetime:g}"
        )


def problem_with(name: str, value: object, limits: Limits | None = None) -> str | None:
    """Why a name and a value make no parameter, or None if they do.

    >>> problem_with("Discount rate", 3)
    "'Discount rate' is no parameter, and the nearest name is discount_rate"
    """
    if name not in Parameters.model_fields:
        [nearest] = get_close_matches(name[:60].lower(), Parameters.model_fields, n=1, cutoff=0)
        return f"{name!r:.60} is no parameter, and the nearest name is {nearest}"
    try:
        parameters = Parameters.model_validate({name: value})
    except ValidationError as error:
        return f"{name} is {value!r:.60}: {reason_in(error.errors()[0]['msg'])}"
    return limits.passed_by(parameters) if limits and name == "system_lifetime" else None
