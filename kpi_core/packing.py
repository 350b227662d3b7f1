"""The content of a file that may be gzipped or zipped, without unpacking past a limit."""

import gzip
import io
import zipfile
import zlib
from pathlib import PurePath, PurePosixPath

from kpi_core.findings import listing

ZIP = b"PK\x03\x04"

_GZIP = b"\x1f\x8b"
# Parts by which a zip file is a document of its own, and no wrapping.
_DOCUMENTS = {
    "xl/workbook.bin": "an .xlsb workbook",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a Numbers document",
    "META-INF/manifest.xml": "an OpenDocument file (.ods)",
    "mimetype": "an OpenDocument file (.ods)",
    "[Content_Types].xml": "an xlsx workbook",
}
_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    b"%PDF-": "a PDF document",
    b"PAR1\x15": "a Parquet file",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"SQLite format": "an SQLite database",
    b"7z\xbc\xaf": "a .7z archive",
    b"Rar!\x1a": "a .rar archive",
    b"\xfd7zXZ": "an .xz archive",
    b"BZh91AY": "a .bz2 archive",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
}
XLSX = _DOCUMENTS["[Content_Types].xml"]


class PackingError(ValueError):
    """The message says what is wrong with 'it', and the fix."""


def is_packed(content: bytes) -> bool:
    return content.startswith((_GZIP, ZIP))


def is_hidden(path: PurePath) -> bool:
    """Whether any part of it is a hidden one, an office program's lock or a Mac's own folder."""
    return any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)


def unpacked(content: bytes, max_bytes: int, suffixes: tuple[str, ...]) -> bytes:
    """What is packed in it, else itself. It is one byte over `max_bytes` if there is more.

    Of several files in a zip, the one with one of `suffixes` is taken.
    """
    try:
        if content.startswith(_GZIP):
            return gzip.GzipFile(fileobj=io.BytesIO(content)).read(max_bytes + 1)
        if content.startswith(ZIP) and binary_format(content) is None:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                return archive.open(_member(archive, suffixes)).read(max_bytes + 1)
    except PackingError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise PackingError("it is damaged. Copy or save it again") from error
    return content


def binary_format(content: bytes) -> str | None:
    """What it is, as in 'a PDF document', if it is a known kind of file other than text or zip."""
    if not content.startswith(ZIP):
        return next((name for head, name in _SIGNATURES.items() if content.startswith(head)), None)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = set(archive.namelist())
    except (zipfile.BadZipFile, ValueError, RuntimeError):
        return None
    return next((name for part, name in _DOCUMENTS.items() if part in parts), None)


def _member(archive: zipfile.ZipFile, suffixes: tuple[str, ...]) -> zipfile.ZipInfo:
    files = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not is_hidden(PurePosixPath(member.filename))
    ]
    fitting = [member for member in files if member.filename.lower().endswith(suffixes)] or files
    if len(fitting) != 1:
        names = listing([f"'{member.filename:.60}'" for member in fitting], most=5) or "no file"
        raise PackingError(f"it is a zip file that holds {names}. Unpack it, and name one")
    # zipfile unpacks other methods without any bound.
    is_plain = fitting[0].compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if not is_plain or fitting[0].flag_bits & 1:
        raise PackingError("it is a zip file with a password or a rare compression. Unpack it")
    return fitting[0]
