"""The assets and ports that a caller's series can be for."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property


class Owners:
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

    @cached_property
    def _by_name(self) -> dict[str, set[str]]:
        return _ids_by((name, identifier) for identifier, name in self._pairs)

    @cached_property
    def _by_spelling(self) -> dict[str, set[str]]:
        return _ids_by((_plain(text), pair[0]) for pair in self._pairs for text in pair)


def _ids_by(keys_and_ids: Iterable[tuple[str, str]]) -> dict[str, set[str]]:
    index = defaultdict(set)
    for key, identifier in keys_and_ids:
        index[key].add(identifier)
    return index


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
