"""A file's bytes, unpacked and within the size limit."""

from pathlib import Path

from kpi_core.packing import XLSX, PackingError, binary_format, unpacked
from kpi_core.tables.cells import InputFile
from kpi_core.text import as_utf8, read_at_most

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xml")


def content_of(path: Path, source: InputFile) -> bytes:
    """Text or an xlsx workbook. Any other known format is refused by its name."""
    if path.is_file():
        source.check_size(path.stat().st_size)
    content = read_at_most(path, source.max_bytes + 1)
    source.check_size(len(content))
    try:
        content = unpacked(content, source.max_bytes, _SUFFIXES)
    except PackingError as problem:
        raise source.unusable(str(problem)) from problem
    source.check_size(len(content))
    if (other := binary_format(content)) not in (None, XLSX):
        raise source.unusable(f"it is {other}. Save it as plain xlsx or CSV")
    return content


def utf8_of(content: bytes, source: InputFile) -> bytes:
    """The text of a file as UTF-8, with a finding if its encoding had to be guessed."""
    utf8, guess = as_utf8(content)
    if guess:
        source.info("encoding_assumed", guess)
    return utf8
