"""Users' text: reading it however it was saved, and showing it."""

import codecs
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from kpi_core.findings import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARED = re.compile(rb"""<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_HEAD = 4096
_PIECE = 2**21
# What Python makes of a byte that is not UTF-8, to that byte in Windows-1252.
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


class Text(NamedTuple):
    utf8: bytes
    """Without a byte-order mark."""
    guess: str | None = None
    """A sentence, if the encoding is neither marked nor as declared."""


class TextSink:
    """A file for UTF-8. It holds a large text once, where decoding it whole holds it twice."""

    def __init__(self) -> None:
        self._text, self._pending = "", bytearray()
        self._decoder = codecs.getincrementaldecoder("utf-8")()

    def write(self, chunk: bytes) -> int:
        self._pending += chunk
        if len(self._pending) > _PIECE:
            self.text()
        return len(chunk)

    def text(self) -> str:
        # CPython extends a string in place if a local variable is its only owner.
        text, self._text = self._text, ""
        text += self._decoder.decode(self._pending)
        self._pending.clear()
        self._text = text
        return text


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def read_at_most(path: Path, size: int) -> bytes:
    chunks: list[bytes] = []
    try:
        with path.open("rb") as file:
            while size > 0 and (chunk := file.read(min(size, 2**24))):
                chunks.append(chunk)
                size -= len(chunk)
    except OSError as error:
        raise InputError("file_unreadable", f"{path} cannot be read: {error.strerror}.") from error
    return b"".join(chunks)


def as_utf8(content: str | bytes) -> Text:
    """A string is already decoded, so what it declares is ignored."""
    if isinstance(content, str):
        return Text(content.lstrip("\ufeff").encode(errors="replace"))
    if wide := _wide_encoding(content):
        return as_utf8(content.decode(wide, "replace"))
    declaration = _DECLARED.search(content, 0, _HEAD)
    declared = declaration[1].decode().lower() if declaration else "utf-8"
    content = content.removeprefix(codecs.BOM_UTF8)
    if content.isascii():
        return Text(content)
    # Text in another encoding is hardly ever valid UTF-8 by chance.
    with suppress(UnicodeDecodeError):
        content.decode()
        is_declared = declared in ("utf-8", "utf8")
        return Text(content, None if is_declared else f"It is UTF-8, and declares {declared}.")
    if not declared.startswith(("utf", "ucs")):
        with suppress(LookupError, ValueError):
            return as_utf8(content.decode(declared))
    text = content.decode(errors="surrogateescape").translate(_STRAY_BYTES)
    return Text(text.encode(), "What is not UTF-8 in it is read as Windows-1252.")


def _wide_encoding(content: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKS.items() if content.startswith(mark)), None):
        return marked
    head = content[:_HEAD]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return None
