"""The text of the parameter `generic_source`: a word for all such producers, or one for each."""

import re
from collections.abc import Mapping

ALL_OTHERS = ""
_ENTRY = re.compile(
    r"\s*(?:|(?P<name>[^=]*?[^=\s])\s*=\s*)(?P<word>waste|renewable|gas)\s*(?:[,;]\s*|$)",
    re.IGNORECASE,
)


def words_by_name(text: str) -> dict[str, str]:
    """The word for each name or id, and under `ALL_OTHERS` the one without a name.

    >>> words_by_name("Gas, Mill, north = waste; Field=renewable")
    {'': 'gas', 'Mill, north': 'waste', 'Field': 'renewable'}
    """
    words: dict[str, str] = {}
    position = 0
    while position < len(text) or not words:
        if not (entry := _ENTRY.match(text, position)):
            raise ValueError(
                "it must be waste, renewable or gas, or pairs such as Mill=waste,Field=renewable"
            )
        name, word, position = entry["name"] or ALL_OTHERS, entry["word"].lower(), entry.end()
        if words.setdefault(name, word) != word:
            raise ValueError(f"{name or 'the rest'} is both {words[name]} and {word}")
    return words


def tidied(value: object) -> object:
    """One spelling for a text, or for a table of names and words."""
    if isinstance(value, Mapping):
        value = ",".join(f"{name}={word}" for name, word in value.items())
    if not isinstance(value, str):
        return value
    if len(value) > 10_000:
        raise ValueError("it may have at most 10,000 characters")
    words = words_by_name(value).items()
    return ",".join(f"{name}={word}" if name else word for name, word in words)
