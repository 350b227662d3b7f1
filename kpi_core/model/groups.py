"""Things that are joined into groups, such as ports into lines."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np

Key = TypeVar("Key", bound=Hashable)


class Groups:
    """Each of the numbers up to `size` starts in a group of its own."""

    def __init__(self, size: int) -> None:
        self._parent = list(range(size))

    def _root(self, member: int) -> int:
        parent = self._parent
        while parent[member] != member:
            parent[member] = parent[parent[member]]
            member = parent[member]
        return member

    def join(self, members: Sequence[int]) -> None:
        if len(members) > 1:
            root = self._root(members[0])
            for member in members[1:]:
                self._parent[self._root(member)] = root

    def join_by(self, members: Sequence[int], keys: Iterable[Key]) -> list[Key]:
        """Those with the same key. Returns the keys."""
        first: dict[Key, int] = {}
        for member, key in zip(members, keys, strict=True):
            self.join((first.setdefault(key, member), member))
        return list(first)

    def labels(self) -> list[int]:
        labels = np.array(self._parent, dtype=np.int64)
        while ((above := labels[labels]) != labels).any():
            labels = above
        self._parent = labels.tolist()
        return list(self._parent)
