"""The one definition of the parameters and limits. Flags, variables and job parameters follow."""

from difflib import get_close_matches
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, ValidationError

from kpi_core.findings import InputError
from kpi_core.parameters.generic_source import tidied
from kpi_core.parameters.kinds import (
    Growth,
    NotNegative,
    Number,
    Price,
    Share,
    Whole,
    Year,
    check_ramp,
    file_as_text,
    names_as_text,
)
from kpi_core.parameters.parse_numbers import TypedModel, reason_in
from kpi_core.parameters.paths import Path, value_in

Level = Literal["system", "area", "asset"]

DEFAULT_SET, NO_SET = "nl-2026", "none"


def _declare(group: str, default: object, title: str, description: str, **limits: Any) -> Any:
    """A title ends in its unit. --help and the reference list the parameter under its `group`."""
    return Field(
        default, title=title, description=description, json_schema_extra={"group": group}, **limits
    )


QUESTIONS = (
    "What does the heat cost?",
    "When is it built and connected, and how do prices grow?",
    "Can the network work?",
    "Does it pay?",
    "Can it be financed?",
    "What does it emit?",
    "What does a household pay, with the network or without?",
    "What is counted and written?",
)
_money, _years, _network, _income, _loan, _co2, _individual, _general = (
    partial(_declare, question) for question in QUESTIONS
)


class Parameters(TypedModel):
    """The choices that a calculation leaves to the user."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    system_lifetime: Number = _money(
        30.0, "System lifetime (years)", "Years over which costs are counted.", gt=0
    )
    discount_rate: Number = _money(
        5.0,
        "Discount rate (%)",
        "Percent a year, for assets without a rate of their own.",
        ge=0,
        le=100,
    )
    round_up_replacement: bool = _money(
        True,
        "Whole replacements",
        "Buy whole replacements. Off gives the optimizer's continuous factor.",
    )
    level: Level = _general(
        "area",
        "KPI level",
        "Where in the ESDL KPIs are written: system, also areas, or also assets.",
    )
    include_optional: bool = _general(
        False, "Count optional assets", "Count assets in state OPTIONAL."
    )
    geothermal_cost_per_heat: bool = _money(
        False,
        "Geothermal cost on heat",
        "Price geothermal variable cost on heat, as the optimizer does.",
    )
    electricity_price: Price | None = _money(
        None, "Electricity price (EUR/MWh)", "EUR/MWh, for assets whose input carrier has no price."
    )
    gas_price: Price | None = _money(
        None, "Gas price (EUR/MWh)", "EUR/MWh, for assets whose input carrier has no price."
    )
    electricity_emission_factor: NotNegative | None = _co2(
        None,
        "Electricity emission factor (kg/MWh)",
        "kg CO2/MWh, for assets whose input carrier has no factor.",
    )
    gas_emission_factor: NotNegative | None = _co2(
        None,
        "Gas emission factor (kg/MWh)",
        "kg CO2/MWh, for assets whose input carrier has no factor.",
    )
    electricity_primary_factor: Number | None = _co2(
        None,
        "Primary factor of electricity",
        "Primary fossil energy for each unit of electricity.",
        ge=0,
    )
    gas_primary_factor: Number | None = _co2(
        None,
        "Primary factor of gas",
        "Primary fossil energy for each unit of gas, by its lower heating value.",
        ge=0,
    )
    pumping_share: Number | None = _co2(
        None,
        "Pumping share",
        "Electricity for pumping as a fraction of the heat supplied, if unknown.",
        ge=0,
        le=1,
    )
    pump_efficiency: Number | None = _co2(
        None,
        "Pump efficiency",
        "A fraction, which turns the optimizer's Pump_power into electricity.",
        gt=0,
        le=1,
    )
    generic_source: Annotated[str, BeforeValidator(tidied)] | None = _co2(
        None,
        "Generic source",
        "What a producer is whose class does not say so: waste, renewable or gas, "
        "for all of them or by name, as in Mill=waste,Field=renewable.",
    )
    heat_tariff: NotNegative | None = _income(
        None, "Heat tariff (EUR/MWh)", "EUR/MWh that consumers pay, for revenue, payback and IRR."
    )
    standing_charge: Number = _income(
        0.0, "Standing charge (EUR/yr)", "EUR a year that each connection pays.", ge=0
    )
    connection_fee: Number = _income(
        0.0, "Connection fee (EUR)", "EUR that each connection pays once.", ge=0
    )
    subsidy: Number = _income(
        0.0,
        "Subsidy (EUR)",
        "EUR received in year 0. It counts in the business case, not in the NPV.",
        ge=0,
    )
    start_year: Year | None = _years(
        None, "Start year", "The calendar year of year 0. With it, older assets count as paid for."
    )
    assumptions_year: Year | None = _years(
        None, "Year of the assumptions", "Year 0, unless start_year or the assets' dates give one."
    )
    inflation: Growth = _years(
        0.0,
        "Inflation (%)",
        "Percent a year, on CAPEX and fixed costs. It makes discount_rate nominal.",
    )
    energy_price_growth: Growth | None = _years(
        None,
        "Energy price growth (%)",
        "Percent a year, on variable costs and fuel, in place of inflation.",
    )
    tariff_growth: Growth | None = _years(
        None,
        "Tariff growth (%)",
        "Percent a year, on tariff, charge and fee, in place of inflation.",
    )
    connection_ramp: Annotated[tuple[Number, ...], AfterValidator(check_ramp)] = _years(
        (100.0,),
        "Connection ramp (%)",
        "Percent of the demand that is connected in year 1, 2, ...; the last holds.",
        max_length=100,
    )
    connections: Whole | None = _years(
        None,
        "Connections",
        "How many there are at 100 %, in place of the consumers' aggregationCount.",
        gt=0,
        le=10**9,
    )
    retail_gas_price: Number | None = _individual(
        None,
        "Retail gas price (EUR/MWh)",
        "EUR/MWh that a building would pay. It adds the comparison with boilers.",
        ge=0,
    )
    retail_electricity_price: Number | None = _individual(
        None,
        "Retail electricity price (EUR/MWh)",
        "EUR/MWh that a building would pay. It adds the comparison with heat pumps.",
        ge=0,
    )
    individual_boiler_price: Number | None = _individual(
        None,
        "Individual boiler price (EUR/kW)",
        "EUR for each kW of a building's own boiler, installed.",
        ge=0,
    )
    individual_boiler_upkeep: Number | None = _individual(
        None,
        "Individual boiler upkeep (%)",
        "Percent of that boiler's price, each year.",
        ge=0,
        le=100,
    )
    individual_boiler_lifetime: Number | None = _individual(
        None, "Individual boiler lifetime (years)", "Years that such a boiler lasts.", gt=0
    )
    individual_boiler_efficiency: Number | None = _individual(
        None, "Individual boiler efficiency", "Heat over gas, as a fraction.", gt=0, le=1.2
    )
    individual_heat_pump_price: Number | None = _individual(
        None,
        "Individual heat pump price (EUR/kW)",
        "EUR for each kW of a building's own heat pump, installed.",
        ge=0,
    )
    individual_heat_pump_upkeep: Number | None = _individual(
        None,
        "Individual heat pump upkeep (%)",
        "Percent of that heat pump's price, each year.",
        ge=0,
        le=100,
    )
    individual_heat_pump_lifetime: Number | None = _individual(
        None, "Individual heat pump lifetime (years)", "Years that such a heat pump lasts.", gt=0
    )
    individual_heat_pump_efficiency: Number | None = _individual(
        None,
        "Individual heat pump efficiency",
        "Heat over electricity: its seasonal COP.",
        gt=0,
        le=20,
    )
    co2_price: NotNegative | None = _money(
        None, "CO2 price (EUR/t)", "EUR for each tonne from a fuel that the system burns."
    )
    prefer_parameters: bool = _money(
        False,
        "Prefer parameters",
        "Let prices and emission factors that are given as parameters go before the carriers' own.",
    )
    estimate_supply: bool = _money(
        False,
        "Estimate the supply",
        "Let sources without a series meet the demand from cheap to dear, before any run.",
    )
    subsidy_share: Share = _income(
        0.0, "Investment subsidy (%)", "Percent of each first purchase, received when it is paid."
    )
    subsidy_cap: Number | None = _income(
        None, "Cap on the investment subsidy (EUR)", "EUR at which subsidy_share ends.", ge=0
    )
    operating_subsidy: Number = _income(
        0.0,
        "Operating subsidy (EUR/MWh)",
        "EUR/MWh of a subsidised source's heat. It does not grow.",
        ge=0,
    )
    operating_subsidy_years: Whole = _income(
        15, "Term of the operating subsidy (years)", "Years from a source's first.", gt=0, le=1000
    )
    subsidised_sources: Annotated[str, BeforeValidator(names_as_text)] | None = _income(
        None,
        "Subsidised sources",
        "Their names or ids, as in Well,Heat pump, in place of all that give renewable or waste "
        "heat.",
    )
    count_residual_value: bool = _income(
        False, "Count the residual value", "Count the residual value as income in the last year."
    )
    debt_share: Share = _loan(
        0.0, "Debt share (%)", "Percent of each year's purchases, less subsidy, that is borrowed."
    )
    interest_rate: Share | None = _loan(None, "Interest rate (%)", "Percent a year, on the loans.")
    loan_term: Whole = _loan(
        20, "Loan term (years)", "Years in which each loan is repaid, as an annuity.", gt=0, le=1000
    )
    tax_rate: Share = _loan(0.0, "Tax rate (%)", "Percent of the profit after earlier losses.")
    depreciation_years: Number | None = _loan(
        None,
        "Depreciation (years)",
        "Years of straight-line depreciation, in place of each asset's life.",
        gt=0,
    )
    household_demand: Number | None = _individual(
        None,
        "Household demand (MWh/yr)",
        "MWh a year of one home, in place of a connection's mean.",
        gt=0,
    )
    vat: Share = _individual(0.0, "VAT (%)", "Percent on a household's bills, and on nothing else.")
    max_velocity: Number = _network(
        3.0, "Highest speed in a pipe (m/s)", "m/s that the water in a pipe may reach.", gt=0
    )
    design_gradient: Number = _network(
        100.0,
        "Design pressure gradient (Pa/m)",
        "Pa/m that an advised pipe size stays within.",
        gt=0,
    )
    max_pressure_drop: Number = _network(
        16.0,
        "Highest pressure drop (bar)",
        "Bar that may be lost from a source to a consumer and back.",
        gt=0,
    )
    read_pipe_series: bool = _network(
        True,
        "Read the pipes' series",
        "Off saves the database work, and derives the pipes' flows from the consumers' peaks.",
    )
    assumptions: Annotated[str, BeforeValidator(file_as_text)] = _general(
        DEFAULT_SET,
        "Assumptions",
        "For what nothing else sets: nl-2026, none, or a TOML file on top of nl-2026.",
        min_length=1,
    )
    strict: bool = _general(False, "Strict", "Fail on any warning.")

    @property
    def paths(self) -> dict[str, Path]:
        return {name: value for name, value in self if isinstance(value, dict)}

    def in_year(self, year: int | None) -> "Parameters":
        """With each path's value in that calendar year."""
        if not (paths := self.paths):
            return self
        if year is None:
            message = f"{next(iter(paths))} is a path, and there is no year 0. Set start_year."
            raise InputError("parameter_invalid", message)
        return self.model_copy(update={name: value_in(path, year) for name, path in paths.items()})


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
