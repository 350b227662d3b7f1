"""An asset's inlets or outlets, and the flows that pass through them."""

from collections.abc import Callable, Sequence

from kpi_core.model.arrays import ABSENT
from kpi_core.model.carriers import Kind
from kpi_core.model.energy.flows import Flow, Term
from kpi_core.model.network import Port


class Side(dict[int, Port]):
    """Some of an asset's ports, by their position among all of them."""

    @property
    def first(self) -> int:
        return next(iter(self), ABSENT)

    @property
    def kinds(self) -> list[Kind | None]:
        return [port.kind for port in self.values()]

    @property
    def stated(self) -> "Side":
        """Those of which it is known what they carry."""
        return self.where(lambda port: port.kind is not None)

    def carrying(self, *kinds: Kind | None) -> "Side":
        return self.where(lambda port: port.kind in kinds)

    def where(self, test: Callable[[Port], bool]) -> "Side":
        return Side({at: port for at, port in self.items() if test(port)})

    def without(self, *positions: int) -> "Side":
        return Side({at: port for at, port in self.items() if at not in positions})

    def taken_as(self, kind: Kind) -> "Side":
        return Side({at: port._replace(kind=kind) for at, port in self.items()})

    def flows(self, term: Term, optional: bool = False) -> list[Flow]:
        """One at each port. Often one series covers a kind, so only its first flow is expected."""
        flows: list[Flow] = []
        for at, port in self.items():
            kind = port.kind_or_other
            flows.append(Flow(term, kind, at, optional or any(own.kind is kind for own in flows)))
        return flows


def inlets_and_outlets(ports: Sequence[Port]) -> tuple[Side, Side]:
    every = Side(enumerate(ports))
    return every.where(lambda port: port.is_inlet), every.where(lambda port: not port.is_inlet)
