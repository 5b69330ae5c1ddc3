"""Reading users' files, and replacing ours without ever leaving half of one."""

from __future__ import annotations

import codecs
import os
import re
import secrets
import tempfile
from collections.abc import Iterable
from itertools import chain, count
from pathlib import Path

from shalewater.errors import InputError, Place, Problem

MOST_BYTES = 20_000_000

_NOT_WINDOWS = re.compile(rb"[\x00-\x08\x81\x8d\x8f\x90\x9d]")
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except (OSError, ValueError) as error:
        raise file_error(path, "cannot be read", error) from error
    if len(data) > most:
        raise InputError(Problem(f"is larger than {most // 10**6} MB", place=Place(str(path))))
    return data


def read_text(
    path: Path,
    notes: list[Problem] | None = None,
    encoding: str | None = None,
    *,
    most: int = MOST_BYTES,
) -> str:
    """The text of a file in Unicode, or in `encoding`.

    With `notes`, a file in neither is read as Windows-1252, and a note there says so.
    """
    data = read_bytes(path, most)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff")
    except LookupError as error:
        raise InputError(f"there is no text encoding '{encoding}'") from error
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start)
        place = Place(str(path), line + 1)
        if notes is None or encoding or _NOT_WINDOWS.search(data):
            cause = f"byte 0x{data[error.start]:02x} is not {encoding or 'UTF-8'} text"
            raise InputError(Problem(f"{cause}; save the file as UTF-8", place=place)) from error
        word = re.search(r"\S{0,30}[^\x00-\x7f]\S{0,30}", text := data.decode("cp1252"))
        cause = (
            f"is not UTF-8, so it is read as Windows-1252, in which it says "
            f"'{word[0] if word else ''}'; if that is wrong, save the file as UTF-8"
        )
        notes.append(Problem(cause, place=place))
        return text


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


def file_error(path: Path, what: str, error: Exception) -> InputError:
    reason = (getattr(error, "strerror", None) or str(error)).lower()
    return InputError(Problem(f"{what}: {reason}", place=Place(str(path))))


def folder_names(names: Iterable[str]) -> list[str]:
    """For each name, a folder's that is safe, and distinct even where case is ignored."""
    taken: dict[str, str] = {}
    for name in names:
        plain = re.sub(r"[^\w-]+", "_", name)[:60].strip("_") or "plan"
        options = chain([plain], (f"{plain}_{number}" for number in count(2)))
        free = next(each for each in options if each.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())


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
