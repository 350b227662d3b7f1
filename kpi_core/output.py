"""Writing a file whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path

from kpi_core.findings import InputError

_PIECE = 2**20


def write_whole(path: Path, text: str | bytes) -> None:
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


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from error


def _unwritable(path: Path, error: OSError) -> InputError:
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
