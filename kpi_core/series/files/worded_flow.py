"""The words beside an asset's name to the one of its flows that they mean."""

from collections.abc import Collection, Sequence

from kpi_core.model.carriers import THERMAL, Kind
from kpi_core.model.energy.flows import GIVEN, MAIN, TAKEN, Flow, Term
from kpi_core.series.files.words import Sense

_KINDS_BY_SENSE = {
    Sense.HEAT: THERMAL,
    Sense.COLD: (Kind.COLD,),
    Sense.ELECTRICITY: (Kind.ELECTRICITY,),
    Sense.GAS: (Kind.GAS,),
}
# Of several words, the first of these decides.
_TERMS_BY_SENSE = {
    Sense.PRICE: (),
    Sense.FUEL: (Term.FUEL,),
    Sense.DEMAND: (Term.DEMAND, *TAKEN),
    Sense.GIVEN: (*GIVEN, Term.EXCHANGED),
    Sense.TAKEN: TAKEN,
}


def flow_by_words(senses: Collection[Sense], flows: Sequence[Flow]) -> int | None:
    """The position of the flow that words such as 'gas use' mean: the main one, else a fuel."""
    kinds = [kind for sense in senses for kind in _KINDS_BY_SENSE.get(sense, ())] or list(Kind)
    terms = next((own for sense, own in _TERMS_BY_SENSE.items() if sense in senses), tuple(Term))
    if Sense.GIVEN in senses and flows[MAIN].term is Term.CONSUMPTION and flows[MAIN].kind in kinds:
        # What is supplied to a consumer.
        return MAIN
    fitting = [at for at, flow in enumerate(flows) if flow.term in terms and flow.kind in kinds]

    def rank(at: int) -> tuple[bool, ...]:
        flow, is_wanted = flows[at], flows[at].term is Term.DEMAND and Sense.DEMAND in senses
        return (
            not is_wanted,
            Sense.HEAT in senses and flow.kind is Kind.COLD,
            at != MAIN,
            flow.optional,
            flow.term is not Term.FUEL,
        )

    return min(fitting, key=rank, default=None)
