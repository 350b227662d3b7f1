import json

import esdl
import pytest
from esdl.esdl_handler import EnergySystemHandler
from lxml import etree
from pytest import approx

from kpicalculator import KpiCalculatorError, KpiManager, build_esdl_string_with_kpis
from kpicalculator.reporting.esdl_kpi_exporter import EsdlKpiExporter
from tests.support import village
from tests.support.build import asset, costs, element, inlet, system
from tests.support.link import link_to
from tests.support.reference import system_kpis, without_our_kpis

COSTS = "High level cost breakdown [EUR]"


@pytest.fixture
def manager():
    loaded = KpiManager()
    loaded.load_from_esdl_string(village.DESIGN, village.frames())
    return loaded


def capex_by_id(text):
    found = etree.fromstring(text.encode()).iterfind(".//kpi[@name='Total CAPEX [EUR]']")
    return {kpi.getparent().getparent().get("id"): float(kpi.get("value")) for kpi in found}


def test_the_results_that_are_passed_are_the_ones_written(manager):
    results = json.loads(json.dumps(manager.calculate_all_kpis()))
    results["financials"]["npv"] = 7
    text = build_esdl_string_with_kpis(village.DESIGN, results)
    written = system_kpis(text)
    assert written[COSTS] == approx({"CAPEX (total)": village.CAPEX, "OPEX (yearly)": village.OPEX})
    assert written["Net Present Value [EUR]"] == {"NPV": 7}
    assert written["CO2 emissions [g]"] == {"Total CO2 Emissions": approx(village.EMISSIONS * 1e6)}
    assert written["Parameters [-]"] == {"Assumptions: none": 1}
    assert without_our_kpis(text) == without_our_kpis(village.DESIGN)
    assert list(system_kpis(build_esdl_string_with_kpis(text, {"financials": {"tco": 1}}))) == [
        "Total Cost of Ownership [EUR]",
        "Parameters [-]",
    ]


LEVELS = {
    "system": {},
    "area": {"north": 50_000},
    "asset": {"north": 50_000, "source": 200_000, "boiler": 50_000, "pipe": 50_000},
}


@pytest.mark.parametrize("level", LEVELS)
def test_each_way_of_exporting_puts_kpis_at_the_level(manager, level, tmp_path):
    results, path = manager.calculate_all_kpis(), tmp_path / "out.esdl"
    text = manager.build_esdl_string_with_kpis(village.DESIGN, results, level)
    assert capex_by_id(text) == LEVELS[level]
    assert manager.export_to_esdl(results, str(path), level) is True
    assert path.read_text() == text

    manager.build_esdl_with_kpis(results, "asset")
    as_object = manager.build_esdl_with_kpis(results, level)
    assert as_object is manager.energy_system.esdl_energy_system
    as_object.eResource.save(str(path))
    assert capex_by_id(path.read_text()) == LEVELS[level]
    assert system_kpis(path.read_text()) == system_kpis(text)


def test_a_change_to_the_pyesdl_object_is_exported(manager, tmp_path):
    manager.energy_system.esdl_energy_system.name = "Renamed"
    manager.export_to_esdl(manager.calculate_all_kpis(), tmp_path / "out.esdl")
    assert EnergySystemHandler().load_file(str(tmp_path / "out.esdl")).name == "Renamed"


def test_an_object_made_by_hand_keeps_another_tools_kpi_and_loses_kpi_calculators(manager):
    theirs, old = esdl.DoubleKPI(name="Theirs"), esdl.DistributionKPI(name=COSTS, id="old")
    top = esdl.Area(KPIs=esdl.KPIs(kpi=[theirs, old]))
    made = esdl.EnergySystem(id="made", instance=[esdl.Instance(area=top)])
    assert EsdlKpiExporter().export(manager.calculate_all_kpis(), made) is made
    [ours] = [kpi for kpi in top.KPIs.kpi if kpi.name == COSTS]
    assert top.KPIs.kpi[0] is theirs
    assert ours.distribution.stringItem[0].value == village.CAPEX
    assert ours.quantityAndUnit.unit == esdl.UnitEnum.EURO


@pytest.mark.parametrize("results", [{}, {"financials": {}, "energy": {}, "emissions": {}}])
def test_with_nothing_to_write_the_area_still_gets_its_kpis_element(manager, results):
    top = manager.build_esdl_with_kpis(results).instance[0].area
    assert [kpi.name for kpi in top.KPIs.kpi] == ["Parameters [-]"]


def test_a_bad_call_raises_the_documented_errors(manager, tmp_path):
    results = manager.calculate_all_kpis()
    for arguments, cause in [
        (("", results), "empty"),
        ((village.DESIGN, results, "street"), "level"),
        ((village.DESIGN, None), "malformed"),
        ((village.DESIGN, {"npv": 7}), "malformed"),
        ((village.DESIGN, {"financials": {"npv": "much"}}), "malformed"),
    ]:
        with pytest.raises(ValueError, match=cause) as error:
            manager.build_esdl_string_with_kpis(*arguments)
        assert isinstance(error.value, KpiCalculatorError)
    with pytest.raises(ValueError, match="pyesdl EnergySystem"):
        EsdlKpiExporter().export(results, None)
    with pytest.raises(ValueError, match="No energy system"):
        KpiManager().export_to_esdl(results)
    with pytest.raises(OSError, match="cannot be written"):
        manager.export_to_esdl(results, tmp_path / "no" / "out.esdl")


def test_a_file_that_pyesdl_cannot_load_is_still_calculated_and_exported(tmp_path):
    manager = KpiManager()
    manager.load_from_esdl_string(system(asset("Pipe", costs(investment=(5, "EUR")), "<old/>")))
    assert manager.export_to_esdl(manager.calculate_all_kpis(), tmp_path / "out.esdl")
    with pytest.raises(ValueError, match="pyesdl cannot load"):
        manager.build_esdl_with_kpis(manager.calculate_all_kpis())


def test_pyesdl_fetches_no_file_that_the_esdl_refers_to():
    with link_to(1) as link:
        other = element("connectedTo", "OutPort", href=f"http://127.0.0.1:{link.port}/a.esdl#out")
        manager = KpiManager()
        manager.load_from_esdl_string(system(asset("Pipe", inlet(other))))
        with pytest.raises(ValueError, match="never fetched"):
            manager.build_esdl_with_kpis(manager.calculate_all_kpis())
    assert link.connections == 0


def test_a_change_between_calculating_and_writing_is_never_missed():
    def calculated():
        manager = KpiManager()
        manager.load_from_esdl_string(village.DESIGN, village.frames())
        return manager.calculate_all_kpis()

    renamed = village.DESIGN.replace('name="Test"', 'name="Next"')
    assert 'name="Next"' in build_esdl_string_with_kpis(renamed, calculated())

    results = calculated()
    results["financials"]["npv"] = 7.0
    first = KpiManager().build_esdl_string_with_kpis(village.DESIGN, results, "asset")
    assert system_kpis(first)["Net Present Value [EUR]"] == {"NPV": 7}
    # The tree that was written into is not used again.
    assert "DoubleKPI" in first
    assert "DoubleKPI" not in build_esdl_string_with_kpis(village.DESIGN, results)
