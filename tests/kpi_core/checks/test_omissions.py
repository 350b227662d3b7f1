"""What the simulator and the optimizer leave out, or count otherwise."""

import pytest
from pytest import approx

from tests.support.build import (
    MW,
    MWH,
    asset,
    carrier,
    codes,
    costs,
    element,
    frame,
    inlet,
    kpis,
    message,
    outlet,
    system,
)

LINES = [
    carrier("HeatCommodity", "warm", supplyTemperature=80),
    carrier("HeatCommodity", "cool", returnTemperature=40),
]
FOAM = element("matter", "Material", thermalConductivity=0.03)
LAYER = element("component", "CompoundMatterComponent", FOAM, layerWidth=0.05)
PRICE = costs(investment=(1000, "EUR/m"))
# ln 2 / (2 pi 0.03) + ln 22 / (2 pi 2.3) + ln 31.25 / (4 pi 2.3), for 0.2 m over the foam.
RESISTANCE = 3.677260 + 0.213893 + 0.119090
LOSS_IN_MWH = 1000 * (70 + 30) / RESISTANCE * 8760 / 1e6


def town(*extra, material=None, price=PRICE, information=""):
    material = element("material", "CompoundMatter", LAYER) if material is None else material
    return system(
        asset(
            "Pipe",
            inlet(carrier="warm"),
            material,
            price,
            id="there",
            length=1000,
            innerDiameter=0.1,
        ),
        asset("Pipe", inlet(carrier="cool"), id="back", length=1000, related="there"),
        asset(
            "GeothermalSource",
            costs(variableOperational=(10, "EUR/MWh")),
            outlet(carrier="warm"),
            COP=10,
        ),
        asset("HeatingDemand", inlet(carrier="warm"), outlet(carrier="cool"), id="homes"),
        *extra,
        carriers=LINES,
        information=information,
    )


def simulated(supplied=MW):
    return {"a": frame(heat_supplied=supplied), "homes": frame(heat_demand=MW)}


def test_a_bare_return_pipe_is_built_as_its_supply_pipe():
    assert kpis(town())["energy"]["estimated_pipe_loss"] == approx(LOSS_IN_MWH * MWH)


def test_the_material_may_be_a_reference():
    shared = element("matters", "Matters", element("matter", "CompoundMatter", LAYER, id="pur"))
    design = town(
        material=element("material", "MatterReference", reference="pur"), information=shared
    )
    assert kpis(design)["energy"]["estimated_pipe_loss"] == approx(LOSS_IN_MWH * MWH)


def test_one_pipe_without_a_material_leaves_the_estimate_unknown():
    result = kpis(town(asset("Pipe", inlet(carrier="warm"), id="bare", length=5)), simulated())
    assert result["energy"]["estimated_pipe_loss"] is None
    assert "innerDiameter" in message(result, "losses_not_simulated")


def test_a_simulation_without_loss_warns_with_the_estimate_and_changes_no_figure():
    result = kpis(town(), simulated())
    assert "218 MWh a year, 2.5 % of the supply" in message(result, "losses_not_simulated")
    assert "losses_not_simulated" in codes(result, "WARNING")
    assert (result["energy"]["network_loss"], result["energy"]["efficiency"]) == (0, 1)
    assert "losses_not_simulated" not in codes(kpis(town(), simulated(1.02 * MW)))


def test_only_a_supply_pipe_without_costs_warns():
    assert "pipes_without_costs" not in codes(kpis(town(), simulated()))
    [finding] = [
        finding
        for finding in kpis(town(price=""))["findings"]
        if finding["code"] == "pipes_without_costs"
    ]
    assert (finding["severity"], finding["object_id"]) == ("WARNING", "there")
    assert "'back'" not in finding["message"]


def test_pipes_need_no_costs_if_nothing_has_any():
    assert "pipes_without_costs" not in codes(kpis(system(asset("Pipe", length=5))))


def optimizers(breakdowns, prefix="", period=" [EUR] (30.0 year period)"):
    def kpi(name, values):
        items = (element("stringItem", "StringItem", label=k, value=v) for k, v in values.items())
        distribution = element("distribution", "StringLabelDistribution", *items)
        return element(
            "kpi", "DistributionKPI", distribution, name=f"{prefix}{name} breakdown{period}"
        )

    return element("KPIs", "KPIs", *(kpi(*pair) for pair in breakdowns.items()))


OPTIMIZED = {key: frame(8761, Heat_flow=MW) for key in ("a", "homes")}


@pytest.mark.parametrize(
    ("capex", "opex", "price", "said"),
    [
        (1.005e6, 8760, PRICE, []),
        (2e6, 8760, PRICE, ["2,000,000 EUR", "1,000,000", "in Pipe", "return pipe"]),
        (2e6, 8760, "", ["in Pipe", "table of its own"]),
        (1e6, 87_600, PRICE, ["87,600 EUR", "8,760", "in GeothermalSource", "heat / COP"]),
    ],
)
def test_a_difference_from_the_optimizer_is_explained(capex, opex, price, said):
    theirs = {
        "High level cost": {"CAPEX": capex, "OPEX": 30 * opex},
        "CAPEX": {"Pipe": capex},
        "OPEX": {"GeothermalSource": 30 * opex},
    }
    result = kpis(town(optimizers(theirs), price=price), OPTIMIZED)
    assert ("differs_from_optimizer" in codes(result)) == bool(said)
    assert all(words in message(result, "differs_from_optimizer") for words in said)


def test_the_optimizers_yearly_costs_are_compared_as_such():
    theirs = optimizers(
        {"High level cost": {"CAPEX": 1e6 / 30, "OPEX": 8760}}, "EAC - ", " (1.0 year period)"
    )
    assert "differs_from_optimizer" not in codes(kpis(town(theirs), OPTIMIZED))


def test_the_optimizers_opex_is_not_compared_with_a_later_simulation():
    theirs = optimizers({"High level cost": {"CAPEX": 1e6, "OPEX": 1}})
    assert "differs_from_optimizer" in codes(kpis(town(theirs), OPTIMIZED))
    assert "differs_from_optimizer" not in codes(kpis(town(theirs), simulated()))


@pytest.mark.parametrize(
    ("capex", "severity"), [(1.05e6, "INFO"), (1.2e6, "WARNING"), (0.5e6, "WARNING")]
)
def test_a_large_difference_is_a_warning(capex, severity):
    theirs = optimizers({"High level cost": {"CAPEX": capex, "OPEX": 30 * 8760}})
    assert "differs_from_optimizer" in codes(kpis(town(theirs), OPTIMIZED), severity)


def test_an_asset_is_named_if_the_optimizer_has_counted_only_that_one():
    theirs = optimizers({"High level cost": {"CAPEX": 300}, "CAPEX": {"HeatProducer": 300}})
    sources = (asset("HeatProducer", costs(investment=(n, "EUR")), id=n) for n in (300, 500))
    assert "'300' alone" in message(kpis(system(*sources, theirs)), "differs_from_optimizer")
