"""Catalogue entries, and the sizes that their prices are for."""

import pytest
from pytest import approx

from kpi_core.evaluate import evaluate
from kpi_core.findings import InputError
from tests.support.build import (
    MW,
    area,
    asset,
    costs,
    element,
    kpis,
)
from tests.support.plant import (
    run,
)

WELL = (costs(investment=(1_000_000, "EUR/MW")),)


def entry(esdl_class, *inner, **attributes):
    return (
        '<edd:EnergyDataDescription xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        'xmlns:edd="http://www.tno.nl/edr/edd" xmlns:esdl="http://www.tno.nl/esdl" id="entry">'
        f"{element('esdl', esdl_class, *inner, id='inside', **attributes)}"
        "</edd:EnergyDataDescription>"
    )


def well():
    return asset("GeothermalSource", *WELL, power=2 * MW)


@pytest.mark.parametrize(
    "esdl",
    [
        entry("GeothermalSource", *WELL, power=2 * MW),
        entry("Building", well()),
        entry("Area", well()),
        entry("Instance", area("top", well())),
        entry("EnergySystem", element("instance", "Instance", area("top", well()))),
    ],
    ids=["asset", "building", "area", "instance", "system"],
)
def test_an_entry_is_read_as_the_object_inside_it(esdl):
    evaluation = evaluate(esdl)
    assert evaluation.to_dict()["financials"]["capex"]["All"] == 2_000_000
    assert kpis(evaluation.to_esdl())["financials"]["capex"]["All"] == 2_000_000


def test_an_entry_without_assets_is_refused_by_its_class():
    with pytest.raises(InputError, match="GasCommodity"):
        evaluate(entry("GasCommodity"))


@pytest.mark.parametrize(
    ("esdl_class", "price", "size", "capex"),
    [
        ("Transformer", (100, "EUR/kW"), {"capacity": MW}, 100_000),
        ("ElectricityCable", (100, "EUR/kW"), {"capacity": MW}, 100_000),
        ("Joint", (100, "EUR/kW"), {"capacity": MW}, 100_000),
        ("SolarCollector", (250, "EUR/m2"), {"surfaceArea": 10_000}, 2_500_000),
        ("Building", (250, "EUR/m2"), {"surfaceArea": 100}, 25_000),
    ],
)
def test_a_price_is_times_the_size_that_its_unit_names(esdl_class, price, size, capex):
    result = run(asset(esdl_class, costs(investment=price), **size))
    assert result["financials"]["capex"]["All"] == approx(capex)
