"""A file's bytes, unpacked and within the size limit."""

import gzip
import io
import zlib
from pathlib import Path

from kpi_core.tables.cells import InputFile
from kpi_core.text import read_at_most

_GZIP = b"\x1f\x8b"


def content_of(path: Path, source: InputFile) -> bytes:
    if path.is_file():
        source.check_size(path.stat().st_size)
    content = read_at_most(path, source.max_bytes + 1)
    if content.startswith(_GZIP):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(source.max_bytes + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise source.unusable("its compression is damaged. Copy it again") from error
    source.check_size(len(content))
    return content
