"""The equations between an asset's flows, by which those without a series are derived."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from kpi_core.model.arrays import ABSENT
from kpi_core.model.asset.equipment import Equipment
from kpi_core.model.asset.technologies import Process
from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import MAIN, Flow, FlowType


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
    """The equations between an asset's flows, the most trusted first."""
    # Nothing follows from a flow back: an idle boiler that takes heat makes no gas.
    flows = flows[: len(flows) - len(equipment.two_way)]
    equations = _Equations(flows)
    at_port = {flow.port: at for at, flow in reversed(list(enumerate(flows)))}
    for main, related, ratio in equipment.port_ratios:
        if main in at_port and related in at_port:
            equations.proportion(at_port[main], ratio, at_port[related])
    if flows[MAIN].flow_type in (FlowType.PRODUCTION, FlowType.IMPORT, FlowType.REJECTED):
        _PROCESSES.get(equipment.technology.process, _plain)(equations, equipment)
    for recovered in equations.expected(equations.of(FlowType.RECOVERED)):
        equations.proportion(recovered, 1.0, MAIN)
    _one_series_for_a_kind(equations)
    return equations.ratios


class _Equations:
    def __init__(self, flows: Sequence[Flow]) -> None:
        self.flows = flows
        self.ratios: list[Ratio] = []
        self.main_kind = flows[MAIN].kind
        self.fuels = self.expected(self.of(FlowType.FUEL))
        self.sources = self.expected(self.of(FlowType.SOURCE_HEAT))

    def of(self, flow_type: FlowType, *kinds: Kind) -> list[int]:
        """The flows of this type: of these kinds, or else of any."""
        return [
            at
            for at, flow in enumerate(self.flows)
            if flow.flow_type is flow_type and (flow.kind in kinds or not kinds)
        ]

    def outputs(self, *kinds: Kind) -> list[int]:
        return self.of(self.flows[MAIN].flow_type, *kinds)

    def expected(self, flows: Iterable[int]) -> list[int]:
        return [at for at in flows if not self.flows[at].optional]

    def proportion(self, flow: int, ratio: float, other: int) -> None:
        """flow = ratio x other, if the ratio is known."""
        if ratio > 0:
            both = [flow, other]
            self.balance({flow: 1.0}, {other: ratio}, solve_for=both, needed=both)

    def is_nil(self, flow: int, once_known: Iterable[int]) -> None:
        """It is 0 as soon as any of these is known."""
        self.ratios += [Ratio(flow, {other: 0.0}, {other}) for other in once_known]

    def balance(
        self,
        left: Mapping[int, float],
        right: Mapping[int, float],
        *,
        solve_for: Iterable[int],
        needed: Collection[int],
        guess: int = ABSENT,
    ) -> None:
        """Factor x flow adds up alike on both sides. It gives a flow once the needed are known."""
        terms = {**left, **{flow: -factor for flow, factor in right.items()}}
        for target in solve_for:
            factors = {at: -factor / terms[target] for at, factor in terms.items() if at != target}
            self.ratios.append(Ratio(target, factors, set(needed) - {target}, guess))


def _each(flows: Iterable[int], factor: float = 1.0) -> dict[int, float]:
    return dict.fromkeys(flows, factor)


def _one_series_for_a_kind(equations: _Equations) -> None:
    """Of several ports with one kind of flow, any may have the series for all of them."""
    first: dict[tuple[FlowType, Kind], int] = {}
    for at, flow in enumerate(equations.flows):
        expected = first.setdefault((flow.flow_type, flow.kind), at)
        if flow.optional and not equations.flows[expected].optional:
            equations.is_nil(expected, once_known=[at])


def _plain(equations: _Equations, equipment: Equipment) -> None:
    """Fuel = output / ratio. A heat pump's source gives the rest of its heat."""
    technology, ratio, fuels = equipment.technology, equipment.ratio, equations.fuels
    if not fuels:
        return
    # A class's efficiency is that of its own product, and says nothing of a by-product.
    own_kinds = () if technology.product is None else (equations.main_kind,)
    outputs = equations.outputs(*own_kinds, *(THERMAL if technology.lifts_heat else ()))
    products = equations.expected(outputs)
    burnt = _each(equations.of(FlowType.FUEL, *(equations.flows[at].kind for at in fuels)))

    def fuel_from_output(ratio: float, guess: int = ABSENT) -> None:
        made = _each(outputs, 1 / ratio)
        for output in outputs:
            equations.balance(burnt, made, solve_for=fuels, needed=[output, *fuels], guess=guess)
        for output in outputs if len(fuels) > 1 else ():
            equations.balance(burnt, made, solve_for=fuels, needed=[output], guess=Guess.WHICH_FUEL)

    if ratio > 0:
        fuel_from_output(ratio)
    if ratio > 0 and len(products) == 1:
        equations.balance(burnt, _each(outputs, 1 / ratio), solve_for=[MAIN], needed=fuels)
    _source_heat(equations, ratio)
    if not ratio > 0:
        fuel_from_output(1.0, Guess.EFFICIENCY)
    has_cold_circuit = sum(port.kind is Kind.COLD for port in equipment.ports) > 1
    if technology.lifts_heat and has_cold_circuit and len(products) == 2:
        heat, cold = products
        taken, needed = {cold: 1.0, **burnt}, [heat, *fuels]
        equations.balance({heat: 1.0}, taken, solve_for=[cold], needed=needed, guess=Guess.COLD)


def _source_heat(equations: _Equations, cop: float) -> None:
    """Heat = source + fuel, and so source = heat x (1 - 1 / COP)."""
    heat = _each(equations.outputs(equations.main_kind))
    for source in equations.sources:
        taken = [source, *equations.fuels]
        equations.balance(heat, _each(taken), solve_for=[*taken, MAIN], needed=[*taken, MAIN])
        if cop > 1:
            lifted = {MAIN: 1 - 1 / cop}
            equations.balance(lifted, {source: 1.0}, solve_for=[MAIN], needed=[source])


def _hybrid(equations: _Equations, equipment: Equipment) -> None:
    """Heat = COP x (electricity - cold / cooling COP) + efficiency x gas."""
    (cop, efficiency, cooling_cop), (pump_power, heater_power) = equipment.ratios, equipment.sizes
    electricity, gas = equations.fuels[0], equations.fuels[-1]
    # Without any sign of a heater it is a plain heat pump, drawn so for its cooling COP.
    has_only_pump_port = equations.flows[electricity].port != ABSENT == equations.flows[gas].port
    if has_only_pump_port and not (efficiency > 0 or heater_power > 0):
        efficiency = 1.0
        equations.is_nil(gas, once_known=[MAIN, electricity])
    guess = ABSENT if cop > 0 and efficiency > 0 else Guess.EFFICIENCY
    cop, efficiency = _first_positive(cop, 1.0), _first_positive(efficiency, 1.0)

    heat = _each(equations.outputs(equations.main_kind))
    cold = _each(equations.outputs(Kind.COLD), cop / _first_positive(cooling_cop, cop))
    all_three, by_pump = [electricity, gas, MAIN], {electricity: cop}
    by_both = {**by_pump, gas: efficiency}
    equations.balance(heat | cold, by_both, solve_for=all_three, needed=all_three, guess=guess)
    pumped = _each(heat, _first_positive(pump_power / (pump_power + heater_power), 0.5)) | cold
    split = Guess.HYBRID_SPLIT
    equations.balance(pumped, by_pump, solve_for=[electricity], needed=[MAIN], guess=split)
    for source in equations.sources:
        taken = {source: 1.0, electricity: 1.0, gas: efficiency}
        equations.balance(heat, taken, solve_for=[source], needed=all_three)


def _cogeneration(equations: _Equations, equipment: Equipment) -> None:
    """Heat and electricity are each a share of the fuel."""
    thermal, electrical, total, heat_over_power = _chp_ratios(*equipment.ratios)
    heat, power = equations.outputs(Kind.HEAT), equations.outputs(Kind.ELECTRICITY)
    fuels, burnt, products = equations.fuels, _each(equations.fuels), [heat[0], power[0]]
    for outputs, share in ((heat, thermal), (power, electrical)):
        if fuels and share > 0:
            related = [*fuels, outputs[0]]
            equations.balance(_each(outputs, 1 / share), burnt, solve_for=related, needed=related)
    if heat_over_power > 0:
        as_heat = _each(power, heat_over_power)
        equations.balance(_each(heat), as_heat, solve_for=products, needed=products)
    # What is left lacks one efficiency, or has several fuels.
    made = _each(heat + power, 1 / _first_positive(total, 1.0))
    guess = Guess.WHICH_FUEL if len(fuels) > 1 else ABSENT if total > 0 else Guess.EFFICIENCY
    for product in products:
        equations.balance(made, burnt, solve_for=fuels, needed=[product], guess=guess)


def _chp_ratios(
    thermal: float, electrical: float, total: float, heat_over_power: float
) -> tuple[float, float, float, float]:
    """All four, from any two of them. The two efficiencies go before the others."""
    thermal = _first_positive(
        thermal,
        total - electrical,
        electrical * heat_over_power,
        total * heat_over_power / (1 + heat_over_power),
    )
    electrical = _first_positive(electrical, thermal / heat_over_power, total - thermal)
    total = _first_positive(thermal + electrical, total)
    return thermal, electrical, total, _first_positive(thermal / electrical, heat_over_power)


def _first_positive(*values: float) -> float:
    return next((value for value in values if value > 0), math.nan)


_PROCESSES = {Process.HYBRID: _hybrid, Process.COGENERATION: _cogeneration}
