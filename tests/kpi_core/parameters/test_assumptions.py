import tomllib

import pytest

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from kpi_core.parameters import Parameters
from kpi_core.parameters.resolve import as_toml
from kpi_core.parameters.sets import load_set
from tests.support.build import (
    asset,
    codes,
    costs,
    element,
    kpi_assumptions,
    kpis,
    message,
    system,
    unit,
)
from tests.support.command import omotes_kpi

PRODUCER = asset("HeatProducer", costs(fixedOperational=(100, "EUR/yr")))
NL_2026 = {
    "electricity_emission_factor": 268,
    "gas_emission_factor": 202.5,
    "electricity_primary_factor": 1.45,
    "gas_primary_factor": 1.11,
    "pumping_share": 0.0072,
    "pump_efficiency": 0.5,
}


def design(*inner, **values):
    return system(PRODUCER, outside=kpi_assumptions(*inner, **values))


def resolved(esdl=None, defaults=None, **given):
    return evaluate(esdl or design(), Parameters(**given), defaults=defaults).resolved


@pytest.fixture
def file(tmp_path):
    def holding(text, encoding="utf-8"):
        (path := tmp_path / "ours.toml").write_bytes(text.encode(encoding))
        return path

    return holding


def test_the_shipped_set_is_the_default_and_has_a_source_for_each_value():
    found = resolved()
    assert NL_2026.items() <= dict(found.parameters).items()
    assert (found.name, found.assumed) == ("nl-2026", set(load_set("nl-2026").values))
    assert not {found.sources[name] for name in found.assumed} & {"nl-2026", "default"}
    assert found.worded(["gas_emission_factor", "pump_efficiency"]) == (
        "gas_emission_factor 202.5 kg/MWh, pump_efficiency 0.5"
    )


def test_none_assumes_nothing():
    found = resolved(assumptions="None")
    assert (found.name, found.assumed, found.parameters.pumping_share) == ("none", set(), None)


def test_a_design_carries_parameters_and_zero_is_saved_as_no_value():
    result = kpis(design(system_lifetime=10, discount_rate=0.0, round_up_replacement=False))
    assert result["financials"]["npv"] == 1000
    assert result["parameters"]["round_up_replacement"] is False


def test_each_value_comes_from_the_first_place_that_has_it(file):
    names = "system_lifetime", "discount_rate", "gas_price", "pump_efficiency"
    path = file("".join(f"{name} = 1\n" for name in names) + 'sources.pump_efficiency = "Tender"')
    variables = Parameters(assumptions=path, **dict.fromkeys(names[:3], 20))
    found = resolved(design(**dict.fromkeys(names[:2], 25)), variables, system_lifetime=30)
    assert [(getattr(found.parameters, name), found.sources[name]) for name in names] == [
        (30, "a flag or job parameter"),
        (25, "the design"),
        (20, "a variable"),
        (1, "Tender"),
    ]
    assert (found.name, found.parameters.pumping_share) == ("nl-2026 + ours.toml", 0.0072)
    assert found.assumed & {*names} == {"pump_efficiency"}


def test_a_design_that_is_overruled_is_told_so():
    result = kpis(design(system_lifetime=10), system_lifetime=30)
    assert "system_lifetime of 10 is not used: 30" in message(result, "parameter_ignored")


def priced(spelling, name="gas_price"):
    stated = unit(spelling, "parameterUnit")
    if spelling in ("yr", "month"):
        stated = element(
            "parameterUnit", "QuantityAndUnitType", unit=spelling.upper().replace("YR", "YEAR")
        )
    return element("parameters", "DoubleParameter", stated, name=name, value=9)


@pytest.mark.parametrize(
    ("name", "spelling", "value"),
    [
        ("gas_price", "EUR/MWh", 9),
        ("gas_price", "EUR/GJ", 32.4),
        ("individual_boiler_price", "EUR/kW", 9),
        ("individual_boiler_price", "kEUR/MW", 9),
        ("gas_emission_factor", "kg/GJ", 32.4),
        ("subsidy", "MEUR", 9e6),
        ("standing_charge", "EUR/month", 108),
        ("discount_rate", "%/yr", 9),
        ("pumping_share", "%", 0.09),
        ("system_lifetime", "yr", 9),
        ("system_lifetime", "month", 0.75),
    ],
)
def test_a_designs_parameter_may_state_any_unit_of_the_right_kind(name, spelling, value):
    assert getattr(resolved(design(priced(spelling, name))).parameters, name) == value


@pytest.mark.parametrize("name", Parameters.model_fields)
def test_a_unit_of_another_kind_is_refused_for_every_parameter(name):
    with pytest.raises(InputError, match=f"{name} (is|names) '9 METRE'"):
        resolved(design(priced("m", name)))


@pytest.mark.parametrize(
    ("esdl", "cause"),
    [
        (design(discountRate=3), "'discountRate' is no parameter, .* is discount_rate"),
        (design(discount_rate=101), "discount_rate is '101'"),
        (design(system_lifetime=True), "system_lifetime is 'True'"),
        (design(system_lifetime=1001), "KPI_MAX_SYSTEM_LIFETIME"),
        (design(assumptions="ours.toml"), "only a flag or KPI_ASSUMPTIONS can name a file"),
        (design(priced("EUR/kW")), "a number in EUR/MWh is needed"),
        (design(priced(None), gas_price=10), "gas_price is given twice"),
    ],
    ids=range(7),
)
def test_a_bad_parameter_in_a_design_is_an_error(esdl, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(esdl)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("gas_emision_factor = 1", "'gas_emision_factor' is no .* is gas_emission_factor"),
        ('discount_rate = "five"', "discount_rate is 'five'"),
        ("pump_efficiency = true", "pump_efficiency is True"),
        ("\ndiscount_rate = 3,5", "line 2.*'discount_rate = 3,5'.*decimal point"),
        ('[sources]\ngeneric_source = "gas"', "generic_source has a source and no value"),
        ("sources = 1", "each source must be a text"),
        ('assumptions = "none"', "assumptions cannot be set"),
    ],
)
def test_a_fault_in_a_file_is_named(file, text, cause):
    with pytest.raises(InputError, match=f"ours.toml.*{cause}"):
        resolved(assumptions=file(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_however_it_was_saved(file, encoding):
    path = file('gas_price = "40,5"\r\nsources.gas_price = "Coöperatie"\r\n', encoding)
    found = resolved(assumptions=path)
    assert (found.parameters.gas_price, found.sources["gas_price"]) == (40.5, "Coöperatie")
    is_guess = "encoding_assumed" in codes(kpis(design(), assumptions=path))
    assert is_guess == (encoding == "cp1252")


def test_the_printed_file_gives_the_same_values_and_sources(file):
    first = resolved(design(generic_source="waste", strict=False), discount_rate=3)
    again = resolved(assumptions=file(as_toml(first)))
    assert dict(again.parameters) | {"assumptions": "nl-2026"} == dict(first.parameters)
    assert {**again.sources, "assumptions": "default"} == first.sources


def test_the_command_prints_what_a_calculation_would_use(tmp_path):
    (path := tmp_path / "design.esdl").write_text(design(system_lifetime=10, gas_price=30))
    done = omotes_kpi("assumptions", path, "--gas-price", 40, KPI_SYSTEM_LIFETIME="20")
    printed = tomllib.loads(done.stdout)
    assert (NL_2026 | {"system_lifetime": 10, "gas_price": 40}).items() <= printed.items()
    assert printed["sources"]["system_lifetime"] == "the design"


def test_a_missing_file_stops_a_command_at_its_start():
    done = omotes_kpi("calculate", "absent.esdl", KPI_ASSUMPTIONS="nl2026")
    assert done.returncode == 2
    assert "nl-2026, none or the path" in " ".join(done.stderr.split())
