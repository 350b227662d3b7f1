"""Which parameters the relay calculates with."""

import copy

import pytest

from kpicalculator import KpiManager, build_esdl_string_with_kpis
from kpicalculator._bridge.pyesdl_objects import as_text
from tests.support.build import asset, costs, element, kpi_assumptions, system
from tests.support.pyesdl_judge import orchestrator_errors
from tests.support.reference import system_kpis
from worker.job import add_kpis
from worker.settings import TOO_NEW_CLASSES, CalculationSettings

PIPE = asset("Pipe", costs(fixedOperational=(100, "EUR")))


@pytest.fixture(autouse=True)
def operators_choice(monkeypatch):
    monkeypatch.setenv("KPI_SYSTEM_LIFETIME", "40")


def relayed(esdl):
    """The lifetime by the TCO, the record, and the findings by code."""
    outcome = add_kpis(esdl, TOO_NEW_CLASSES, CalculationSettings.from_environment())
    kpis = system_kpis(outcome.esdl)
    years = kpis["Total Cost of Ownership [EUR]"]["TCO"] / 100
    return years, kpis["Parameters [-]"], {item.code: item for item in outcome.findings}


def simulated(esdl, *parameters, as_object=False):
    manager = KpiManager()
    manager.load_from_esdl_string(esdl)
    results = copy.deepcopy(manager.calculate_all_kpis(*parameters))
    if as_object:
        return as_text(manager.build_esdl_with_kpis(results))
    return build_esdl_string_with_kpis(esdl, results)


@pytest.mark.parametrize("as_object", [False, True])
def test_what_kpicalculator_was_given_goes_before_the_design(as_object):
    design = system(PIPE, outside=kpi_assumptions(system_lifetime=20))
    result = simulated(design, 15, 0, False, as_object=as_object)
    years, record, findings = relayed(result)
    assert (years, record["Discount rate (%)"], record["Whole replacements"]) == (15, 0, 0)
    assert "kpis_replaced" not in findings
    assert orchestrator_errors([result]) == [None]


def test_kpicalculators_defaults_hide_neither_the_design_nor_a_variable():
    assert relayed(simulated(system(PIPE, outside=kpi_assumptions(system_lifetime=20))))[0] == 20
    assert relayed(simulated(system(PIPE)))[0] == 40


def test_an_earlier_jobs_parameters_do_not_count():
    assert relayed(simulated(system(PIPE), 15).replace('id="run"', 'id="next"'))[0] == 40


def test_it_says_when_it_replaces_kpis_of_unknown_parameters():
    theirs = element("kpi", "DistributionKPI", name="Net Present Value [EUR]")
    assert "kpis_replaced" in relayed(system(element("KPIs", "KPIs", theirs), PIPE))[2]
    assert "kpis_replaced" not in relayed(system(PIPE))[2]


@pytest.mark.parametrize(
    "bad", [{"system_lifetime": 5000}, {"lifetime": 9}, {"assumptions": "ours.toml"}]
)
def test_a_bad_parameter_in_the_design_warns_and_the_others_count(bad):
    years, record, findings = relayed(system(PIPE, outside=kpi_assumptions(discount_rate=2, **bad)))
    assert (years, record["Discount rate (%)"]) == (40, 2)
    assert findings["parameter_ignored"].severity == "WARNING"
    assert next(iter(bad)) in findings["parameter_ignored"].message
