"""The assets, ports and carriers that a caller's series can be for, by id and by name."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import islice

from kpi_core.findings import listing
from kpi_core.tables.cells import plain

_NAMES_COMPARED = 20_000


class Names:
    def __init__(self, ids_and_names: Iterable[tuple[str, str]]) -> None:
        self._pairs = [pair for pair in ids_and_names if pair[0]]
        self.ids = {identifier for identifier, _ in self._pairs}

    def called(self, text: str) -> set[str]:
        """The ids that it can mean: as an id, else as a name, else as either in any case."""
        if not (text := text.strip()):
            return set()
        if text in self.ids:
            return {text}
        return self._by_name.get(text) or self._by_spelling.get(_plain(text), set())

    def shown_with_nearest(self, texts: Sequence[str]) -> str:
        """Texts that name nothing, for a message. The first few get the name that is nearest."""
        names = {
            _plain(name or identifier): name or identifier for identifier, name in self._named_first
        }
        shown = [f"'{text:.60}'" for text in texts]
        for position, text in enumerate(texts[:5]):
            for nearest in get_close_matches(_plain(text[:60]), names, n=1, cutoff=0.5):
                shown[position] += f" (nearest: '{names[nearest]:.60}')"
        return listing(shown, most=10)

    def examples(self) -> str:
        first_names = {identifier: name for identifier, name in reversed(self._pairs) if name}
        ids = dict.fromkeys(
            identifier
            for identifier, _ in self._pairs
            if identifier in first_names or not first_names
        )
        return (
            listing(
                [f"'{first_names.get(identifier, identifier):.60}'" for identifier in ids], most=5
            )
            or "none"
        )

    @property
    def _named_first(self) -> Iterable[tuple[str, str]]:
        return islice(sorted(self._pairs, key=lambda pair: not pair[1]), _NAMES_COMPARED)

    @cached_property
    def _by_name(self) -> dict[str, set[str]]:
        return _ids_by((name, identifier) for identifier, name in self._pairs)

    @cached_property
    def _by_spelling(self) -> dict[str, set[str]]:
        return _ids_by((_plain(text), pair[0]) for pair in self._pairs for text in pair if text)


class Owners(Names):
    """The assets and ports, which own series of power and energy. Prices belong to `carriers`."""

    def __init__(
        self, ids_and_names: Iterable[tuple[str, str]], carriers: Iterable[tuple[str, str]] = ()
    ) -> None:
        super().__init__(ids_and_names)
        self.carriers = Names(carriers)


def _ids_by(keys_and_ids: Iterable[tuple[str, str]]) -> dict[str, set[str]]:
    index = defaultdict(set)
    for key, identifier in keys_and_ids:
        index[key].add(identifier)
    return index


def _plain(text: str) -> str:
    return plain(unicodedata.normalize("NFKC", text))
