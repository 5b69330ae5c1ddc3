"""Reading users' files, and replacing ours without ever leaving half of one."""

from __future__ import annotations

import codecs
import os
import secrets
import tempfile
from pathlib import Path

from shalewater.errors import InputError, Place, Problem

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, or in the encoding that its byte-order mark names."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise file_error(path, "cannot be read", error) from error
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        place = Place(str(path), data.count(b"\n", 0, error.start) + 1)
        cause = f"byte 0x{data[error.start]:02x} is not UTF-8 text; save the file as UTF-8"
        raise InputError(Problem(cause, place=place)) from error


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path`, so that a reader, or a crash, sees the old file or the new one, whole."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise file_error(path, "cannot be written", error) from error


def file_error(path: Path, what: str, error: OSError) -> InputError:
    reason = (error.strerror or str(error)).lower()
    return InputError(Problem(f"{what}: {reason}", place=Place(str(path))))


def check_writable(folder: Path) -> None:
    """Fail now rather than after a long solve. Nothing is created."""
    existing = next(each for each in (folder, *folder.parents) if os.path.lexists(each))
    if not existing.is_dir():
        raise InputError(
            Problem(f"cannot be written: {existing} is not a folder", place=Place(str(folder)))
        )
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise file_error(folder, "cannot be written", error) from error
