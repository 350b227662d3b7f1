"""A new technology is one row in the table."""

import pytest

from kpi_core.model.asset import technologies
from kpi_core.model.asset.technologies import BY_NAME, Origin, PricedOn, technology_of
from kpi_core.model.carriers import Kind
from tests.support.build import asset, costs
from tests.support.plant import electricity, flows, gives, opex, run, town


@pytest.fixture
def with_a_row():
    """For a class that is a plain boiler without it."""
    row = BY_NAME["Boiler"].subclass(
        "RoomHeater",
        fuel=Kind.ELECTRICITY,
        ratios=("COP",),
        priced_on=PricedOn.FUEL,
        origin=Origin.WASTE,
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(technologies, "TECHNOLOGIES", (*technologies.TECHNOLOGIES, row))
        technology_of.cache_clear()
        yield
    technology_of.cache_clear()


def result():
    heater = asset(
        "RoomHeater", gives("heat", 900), costs(variableOperational=(2, "EUR/MWh")), COP=3
    )
    return run(heater, town(900), carriers={"el": electricity(100)})


def test_without_its_row_a_class_follows_its_superclass():
    assert (flows(result()), opex(result())) == ({"production heat": 900}, 900 * 2)


@pytest.mark.usefixtures("with_a_row")
def test_one_row_gives_it_its_fuel_its_ratio_its_cost_basis_and_its_origin():
    assert flows(result()) == {"production heat": 900, "fuel electricity": 300}
    assert (opex(result()), result()["label"]["waste_share"]) == (300 * 102, 1)
