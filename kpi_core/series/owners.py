"""The assets and ports that a caller's series can be for."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable


class Owners:
    def __init__(self, ids_and_names: Iterable[tuple[str, str]]) -> None:
        self.ids: set[str] = set()
        self._by_spelling: dict[str, set[str]] = defaultdict(set)
        self._by_name: dict[str, set[str]] = defaultdict(set)
        for identifier, name in ids_and_names:
            if identifier:
                self.ids.add(identifier)
                self._by_name[name].add(identifier)
                for text in (identifier, name):
                    self._by_spelling[_plain(text)].add(identifier)

    def called(self, text: str) -> set[str]:
        """The ids that it can mean: as an id, else as a name, else as either in any case."""
        if not (text := text.strip()):
            return set()
        if text in self.ids:
            return {text}
        return self._by_name.get(text) or self._by_spelling.get(_plain(text), set())


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
