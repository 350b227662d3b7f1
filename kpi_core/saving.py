"""Writing a file whole or not at all."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path

from kpi_core.findings import InputError

_PIECE = 2**20
_ANY_WRITE = 0o222


def write_whole(path: Path, text: str | bytes) -> None:
    check_writable(path)
    # In pieces, so that a large text is not held twice.
    pieces = (text[start : start + _PIECE] for start in range(0, len(text), _PIECE))
    content = (piece.encode() if isinstance(piece, str) else piece for piece in pieces)
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as file:  # a pipe or a device must not be replaced
                file.writelines(content)
        else:
            _replace(path.resolve(), content)
    except OSError as error:
        raise _unwritable(path, error) from error


def check_writable(path: Path) -> None:
    """Raise now what writing would raise later."""
    try:
        if path.is_dir():
            raise OSError(errno.EISDIR, "it is a folder. Name a file")
        # Replacing a file asks only for the folder's permission, and root is never asked.
        if path.exists() and not (path.stat().st_mode & _ANY_WRITE and os.access(path, os.W_OK)):
            raise OSError(errno.EACCES, "it is read-only. Name another file")
        is_device = path.exists() and not path.is_file()
        if not is_device and not os.access(path.resolve().parent, os.W_OK):
            raise OSError(errno.EACCES, "its folder is missing or read-only")
    except OSError as error:
        raise _unwritable(path, error) from error


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from error


def shortage(error: BaseException) -> InputError | None:
    """Our error for a full memory or disk, which any step can meet."""
    if isinstance(error, MemoryError):
        message = "There is not enough memory for it. Allow more, or split the design."
        return InputError("memory_limit_exceeded", message)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return _unwritable("The output", error)
    return None


def _unwritable(path: Path | str, error: OSError) -> InputError:
    return InputError("file_unwritable", f"{path} cannot be written: {error.strerror}.")


def _replace(target: Path, content: Iterable[bytes]) -> None:
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.writelines(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
