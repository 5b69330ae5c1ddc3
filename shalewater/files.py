"""Reading users' files, and replacing ours without ever leaving half of one."""

from __future__ import annotations

import codecs
import errno
import os
import re
import secrets
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import chain, count
from pathlib import Path

from shalewater.errors import FileWarning, InputError, Place, Problem

MOST_BYTES = 20_000_000
LOCKED = "is open in another program, or read-only"

_PAUSES = (0.02, 0.05, 0.1, 0.3, 0.5)
"""Seconds between tries at a locked file. A virus scanner soon lets go; Excel does not."""
_MOST_SPARE_NAMES = 20
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]", re.IGNORECASE)
"""Names that Windows allows no file or folder."""
_FILE_ENDINGS = re.compile(
    r"\.(docx?|dot|eps|geojson|html?|jpe?g|json|km[lz]|md|ods|pdf|png|pptx?|svg|tiff?|[ct]sv"
    r"|txt|xls[bmx]?|ya?ml|zip)",
    re.IGNORECASE,
)
"""Whoever gives a name with one of these endings expects a file, not a folder."""
_still_locked: set[Path] = set()
"""These have been waited for in vain, and a search is not held up by them again."""

Stamp = tuple[int, int, int] | None
"""Changes when a file is saved. None while there is no such file."""
_noted: ContextVar[dict[Path, Stamp] | None] = ContextVar("noted", default=None)

_NOT_WINDOWS = re.compile(rb"[\x00-\x08\x81\x8d\x8f\x90\x9d]")
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


@contextmanager
def noting_reads() -> Iterator[dict[Path, Stamp]]:
    """Gathers each file that this thread tries to read, with its stamp from just before."""
    noted: dict[Path, Stamp] = {}
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    if (noted := _noted.get()) is not None:
        noted.setdefault(path, stamp(path))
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
    with drafted(path, content) as draft:
        if not put(draft, path):
            raise InputError(Problem(f"cannot be written: it {LOCKED}", place=Place(str(path))))


def write_or_beside(path: Path, content: str | bytes, *, quietly: bool = False) -> Path:
    """As `write_atomically`, but under a spare name if `path` is locked. Returns the file."""
    with drafted(path, content) as draft:
        for each in spare_names(path):
            if put(draft, each):
                if each != path and not quietly:
                    warn(f"{path} {LOCKED}, so the new one is {each.name}")
                return each
    raise no_name_left(path)


@contextmanager
def drafted(path: Path, content: str | bytes) -> Iterator[Path]:
    """A whole file beside `path`, which is removed unless it is `put` in place."""
    draft = path.parent / f".{path.name}.{secrets.token_hex(4)}.tmp"
    try:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise file_error(path, "cannot be written", error) from error
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def put(draft: Path, path: Path) -> bool:
    """Give a draft its name, unless the file that has it stays locked."""
    return _patiently(path, lambda: draft.replace(path))


def remove(path: Path) -> bool:
    """Remove a file, unless it stays locked."""
    return _patiently(path, lambda: path.unlink(missing_ok=True))


def _patiently(path: Path, change: Callable[[], object]) -> bool:
    """Windows lets no file be replaced or removed while a program has it open."""
    for pause in (0.0, *(() if path.absolute() in _still_locked else _PAUSES)):
        time.sleep(pause)
        try:
            change()
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise file_error(path, "cannot be written", error) from error
        else:
            _still_locked.discard(path.absolute())
            return True
    _still_locked.add(path.absolute())
    return False


def spare_names(path: Path) -> Iterator[Path]:
    """`flows.csv` itself, then `flows.shalewater.csv`, `flows.shalewater2.csv` and so on."""
    yield path
    for number in ("", *range(2, _MOST_SPARE_NAMES + 1)):
        yield path.with_stem(f"{path.stem}.shalewater{number}")


def no_name_left(path: Path) -> InputError:
    cause = f"cannot be written, under this name or another: it {LOCKED}"
    return InputError(Problem(cause, place=Place(str(path))))


def warn(text: str) -> None:
    warnings.warn(text, FileWarning, stacklevel=2)


def file_error(path: Path, what: str, error: Exception) -> InputError:
    reason = (getattr(error, "strerror", None) or str(error)).lower()
    return InputError(Problem(f"{what}: {reason}", place=Place(str(path))))


def folder_names(names: Iterable[str]) -> list[str]:
    """For each name, a folder's that is safe, and distinct even where case is ignored."""
    taken: dict[str, str] = {}
    for name in names:
        plain = re.sub(r"[^\w-]+", "_", name)[:60].strip("_") or "plan"
        plain += "_" * bool(_DEVICE.fullmatch(plain))
        options = chain([plain], (f"{plain}_{number}" for number in count(2)))
        free = next(each for each in options if each.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())


def make_folder(folder: Path) -> None:
    """Create a folder for results, unless it exists."""
    _check_folder_name(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise file_error(folder, "cannot be written", error) from error


def _check_folder_name(folder: Path) -> None:
    if _FILE_ENDINGS.fullmatch(folder.suffix) and not folder.is_dir():
        cause = (
            f"these results cannot be written as a {folder.suffix} file. Give the name of a "
            f"folder, such as '{folder.stem}'"
        )
        raise InputError(Problem(cause, place=Place(str(folder))))


def check_writable(folder: Path) -> None:
    """Fail now rather than after a long solve. Nothing is created."""
    _check_folder_name(folder)
    existing = next((each for each in (folder, *folder.parents) if os.path.lexists(each)), None)
    if existing is None or not existing.is_dir():
        cause = f"{existing} is not a folder" if existing else f"there is no {folder.anchor}"
        raise InputError(Problem(f"cannot be written: {cause}", place=Place(str(folder))))
    # On Windows, `tempfile` takes a refusal for a clash of names, and tries others for hours.
    probe = existing / f".{secrets.token_hex(4)}.tmp"
    try:
        probe.open("xb").close()
    except OSError as error:
        raise file_error(folder, "cannot be written", error) from error
    remove(probe)
