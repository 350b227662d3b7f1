"""The equations between an asset's flows, by which those without a series are derived."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from kpi_core.model.arrays import ABSENT
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.equipment import Equipment
from kpi_core.model.flows import Flow, Term
from kpi_core.model.technologies import Process


class Guess(IntEnum):
    EFFICIENCY = 0
    WHICH_FUEL = 1
    HYBRID_SPLIT = 2
    COLD = 3


class Ratio(NamedTuple):
    """The flow `target` is the sum of factor x flow over `factors`. An asset's flows count from 0.

    It applies once the flows in `needed` are known. The others count if they are.
    """

    target: int
    factors: Mapping[int, float]
    needed: Collection[int]
    guess: int = ABSENT


def ratios_of(equipment: Equipment, flows: Sequence[Flow]) -> list[Ratio]:
    """The most trusted first."""
    equations = _Equations(flows)
    at_port = {flow.port: at for at, flow in reversed(list(enumerate(flows)))}
    for main, related, ratio in equipment.port_ratios:
        if main in at_port and related in at_port:
            equations.proportion(at_port[main], ratio, at_port[related])
    if flows[0].term in (Term.PRODUCTION, Term.IMPORT, Term.REJECTED):
        _PROCESSES.get(equipment.technology.process, _plain)(equations, equipment)
    for recovered in equations.of(Term.RECOVERED, expected=True):
        equations.proportion(recovered, 1.0, 0)
    return equations.ratios


class _Equations:
    def __init__(self, flows: Sequence[Flow]) -> None:
        self.flows = flows
        self.ratios: list[Ratio] = []

    def of(self, term: Term, *kinds: Kind, expected: bool = False) -> list[int]:
        return [
            at
            for at, flow in enumerate(self.flows)
            if flow.term is term
            and flow.kind in (kinds or Kind)
            and not (expected and flow.optional)
        ]

    def proportion(self, flow: int, ratio: float, other: int) -> None:
        """flow = ratio x other, if the ratio is known."""
        if ratio > 0:
            self.balance({flow: 1.0}, {other: ratio}, [flow, other], [flow, other])

    def balance(
        self,
        left: Mapping[int, float],
        right: Mapping[int, float],
        solve_for: Iterable[int],
        needed: Collection[int],
        guess: int = ABSENT,
    ) -> None:
        """Factor x flow adds up to the same on both sides."""
        terms = {**left, **{flow: -factor for flow, factor in right.items()}}
        for target in solve_for:
            factors = {at: -factor / terms[target] for at, factor in terms.items() if at != target}
            self.ratios.append(Ratio(target, factors, set(needed) - {target}, guess))


def _plain(equations: _Equations, equipment: Equipment) -> None:
    """Fuel = output / ratio. A heat pump's source gives the rest of its heat."""
    flows, ratio, product = equations.flows, equipment.ratio, equipment.technology.product
    # A class's efficiency is that of its own product, and says nothing of a by-product.
    kinds = (
        THERMAL if equipment.technology.lifts_heat else () if product is None else [flows[0].kind]
    )
    outputs = equations.of(flows[0].term, *kinds)
    expected = equations.of(flows[0].term, *kinds, expected=True)
    fuels = equations.of(Term.FUEL, expected=True)
    if not fuels:
        return
    burnt = {
        at: 1.0
        for at in equations.of(Term.FUEL)
        if flows[at].kind in {flows[n].kind for n in fuels}
    }

    def fuel_from_output(ratio: float, guess: int) -> None:
        delivered = dict.fromkeys(outputs, 1 / ratio)
        for output in outputs:
            equations.balance(burnt, delivered, fuels, [output, *fuels], guess)
        for output in outputs if len(fuels) > 1 else ():
            equations.balance(burnt, delivered, fuels, [output], Guess.WHICH_FUEL)

    if ratio > 0:
        fuel_from_output(ratio, ABSENT)
        if len(expected) == 1:
            equations.balance(burnt, dict.fromkeys(outputs, 1 / ratio), [0], fuels)
    _source_heat(equations, fuels, ratio)
    if not ratio > 0:
        fuel_from_output(1.0, Guess.EFFICIENCY)
    cold_sides = sum(port.kind is Kind.COLD for port in equipment.ports)
    if equipment.technology.lifts_heat and cold_sides > 1 and len(expected) == 2:
        heat, cold = expected
        equations.balance({heat: 1.0}, {cold: 1.0, **burnt}, [cold], [heat, *fuels], Guess.COLD)


def _source_heat(equations: _Equations, fuels: Sequence[int], cop: float) -> None:
    heat = dict.fromkeys(equations.of(Term.PRODUCTION, equations.flows[0].kind), 1.0)
    for source in equations.of(Term.SOURCE_HEAT, expected=True):
        taken = dict.fromkeys([source, *fuels], 1.0)
        equations.balance(heat, taken, [source, *fuels, 0], [0, *taken])
        if cop > 1:
            equations.balance({0: 1 - 1 / cop}, {source: 1.0}, [0], [source])


def _hybrid(equations: _Equations, equipment: Equipment) -> None:
    """Heat = COP x (electricity - cold / cooling COP) + efficiency x gas."""
    cop, efficiency, cooling_cop = equipment.ratios
    guess = ABSENT if cop > 0 and efficiency > 0 else Guess.EFFICIENCY
    cop, efficiency = _first_positive(cop, 1.0), _first_positive(efficiency, 1.0)
    named = equations.of(Term.FUEL, expected=True)
    electricity, gas = fuels = named[0], named[-1]
    heat = dict.fromkeys(equations.of(Term.PRODUCTION, equations.flows[0].kind), 1.0)
    cold = dict.fromkeys(
        equations.of(Term.PRODUCTION, Kind.COLD), cop / _first_positive(cooling_cop, cop)
    )
    inputs = {electricity: cop, gas: efficiency}
    equations.balance(heat | cold, inputs, [*fuels, 0], [0, *fuels], guess)
    pumped, burnt = equipment.sizes
    share = pumped / (pumped + burnt) if pumped + burnt > 0 else 0.5
    by_pump = dict.fromkeys(heat, share) | cold
    equations.balance(by_pump, {electricity: cop}, [electricity], [0], Guess.HYBRID_SPLIT)
    for source in equations.of(Term.SOURCE_HEAT, expected=True):
        inputs = {source: 1.0, electricity: 1.0, gas: efficiency}
        equations.balance(heat, inputs, [source], [0, *fuels])


def _cogeneration(equations: _Equations, equipment: Equipment) -> None:
    """Heat and electricity are each a share of the fuel."""
    thermal, electrical, total, heat_over_power = equipment.ratios
    thermal = _first_positive(
        thermal,
        total - electrical,
        electrical * heat_over_power,
        total * heat_over_power / (1 + heat_over_power),
    )
    electrical = _first_positive(electrical, thermal / heat_over_power, total - thermal)
    heat, power = (equations.of(Term.PRODUCTION, kind) for kind in (Kind.HEAT, Kind.ELECTRICITY))
    fuels = equations.of(Term.FUEL, expected=True)
    burnt = dict.fromkeys(fuels, 1.0)
    shares = [(own, share) for own, share in ((heat, thermal), (power, electrical)) if share > 0]
    for outputs, share in shares if fuels else ():
        made = dict.fromkeys(outputs, 1 / share)
        equations.balance(made, burnt, [*fuels, outputs[0]], [outputs[0], *fuels])
    if (ratio := _first_positive(thermal / electrical, heat_over_power)) > 0:
        made, firsts = dict.fromkeys(heat, 1.0), [heat[0], power[0]]
        equations.balance(made, dict.fromkeys(power, ratio), firsts, firsts)
    # What is left lacks one efficiency, or has several fuels.
    made = dict.fromkeys(heat + power, 1 / _first_positive(total, thermal + electrical, 1.0))
    unsure = ABSENT if _first_positive(total, thermal + electrical) > 0 else Guess.EFFICIENCY
    for output in (heat[0], power[0]):
        equations.balance(made, burnt, fuels, [output], Guess.WHICH_FUEL if fuels[1:] else unsure)


def _first_positive(*values: float) -> float:
    return next((value for value in values if value > 0), math.nan)


_PROCESSES = {Process.HYBRID: _hybrid, Process.COGENERATION: _cogeneration}
