"""Read users' files in any encoding, and write ours atomically, even when one is locked."""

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

from shalewater.errors import FileWarning, InputError, Place, Problem, error_at

MOST_BYTES = 20_000_000
LOCKED = "is open in another program, or read-only"

_PAUSES = (0.02, 0.05, 0.1, 0.3, 0.5)
"""The seconds between tries at a locked file. A virus scanner soon lets go, but Excel does not."""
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
"""Files that stayed locked. They are not waited for again, so that they do not delay a search."""

Stamp = tuple[int, int, int] | None
"""A value that changes whenever a file is saved. It is None while there is no such file."""
_noted: ContextVar[dict[Path, Stamp] | None] = ContextVar("noted", default=None)

_NOT_WINDOWS_1252 = re.compile(rb"[\x00-\x08\x81\x8d\x8f\x90\x9d]")
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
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
    """Record each file that this thread tries to read, with its stamp from just before."""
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
        raise _os_error(path, "cannot be read", error) from error
    if len(data) > most:
        raise file_error(path, f"is larger than {most // 10**6} MB")
    return data


def read_text(
    path: Path,
    notes: list[Problem] | None = None,
    encoding: str | None = None,
    *,
    most: int = MOST_BYTES,
) -> str:
    """Return the text of a file that is in Unicode or in `encoding`.

    If `notes` is given, any other file is read as Windows-1252, and a warning is added to them.
    """
    data = read_bytes(path, most)
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), encoding)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff")
    except LookupError as error:
        raise InputError(f"there is no text encoding '{encoding}'") from error
    except UnicodeDecodeError as error:
        place = Place(str(path), data.count(b"\n", 0, error.start) + 1)
        if notes is None or encoding or _NOT_WINDOWS_1252.search(data):
            cause = f"byte 0x{data[error.start]:02x} is not {encoding or 'UTF-8'} text"
            raise error_at(place, f"{cause}; save the file as UTF-8") from error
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
            raise file_error(path, f"cannot be written: it {LOCKED}")


def write_or_beside(path: Path, content: str | bytes, *, quietly: bool = False) -> Path:
    """Write a file atomically, under a spare name if `path` is locked, and return its path."""
    with drafted(path, content) as draft:
        for each in spare_names(path):
            if put(draft, each):
                if each != path and not quietly:
                    warn(f"{path} {LOCKED}, so the new one is {each.name}")
                return each
    raise no_name_left(path)


@contextmanager
def drafted(path: Path, content: str | bytes) -> Iterator[Path]:
    """Yield a temporary file beside `path`, which is removed unless it is `put` in place."""
    draft = path.parent / f".{path.name}.{secrets.token_hex(4)}.tmp"
    try:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise _os_error(path, "cannot be written", error) from error
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def put(draft: Path, path: Path) -> bool:
    """Rename a draft to `path`. Return False if the file of that name stays locked."""
    return _retry_while_locked(path, lambda: draft.replace(path))


def remove(path: Path) -> bool:
    """Remove a file. Return False if it stays locked."""
    return _retry_while_locked(path, lambda: path.unlink(missing_ok=True))


def _retry_while_locked(path: Path, change: Callable[[], object]) -> bool:
    """Try a change several times, since Windows lets no open file be replaced or removed."""
    for pause in (0.0, *(() if path.absolute() in _still_locked else _PAUSES)):
        time.sleep(pause)
        try:
            change()
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise _os_error(path, "cannot be written", error) from error
        else:
            _still_locked.discard(path.absolute())
            return True
    _still_locked.add(path.absolute())
    return False


def spare_names(path: Path) -> Iterator[Path]:
    """Yield `flows.csv` itself, then `flows.shalewater.csv`, `flows.shalewater2.csv` and so on."""
    yield path
    for number in ("", *range(2, _MOST_SPARE_NAMES + 1)):
        yield path.with_stem(f"{path.stem}.shalewater{number}")


def no_name_left(path: Path) -> InputError:
    return file_error(path, f"cannot be written, under this name or another: it {LOCKED}")


def warn(text: str) -> None:
    warnings.warn(text, FileWarning, stacklevel=2)


def file_error(path: Path, cause: str) -> InputError:
    return error_at(Place(str(path)), cause)


def _os_error(path: Path, what: str, error: Exception) -> InputError:
    reason = getattr(error, "strerror", None) or str(error)
    return file_error(path, f"{what}: {reason.lower()}")


def folder_names(names: Iterable[str]) -> list[str]:
    """Return a safe folder name for each name. They differ even where letter case is ignored."""
    taken: dict[str, str] = {}
    for name in names:
        plain = re.sub(r"[^\w-]+", "_", name)[:60].strip("_") or "plan"
        plain += "_" if _DEVICE.fullmatch(plain) else ""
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
        raise _os_error(folder, "cannot be written", error) from error


def _check_folder_name(folder: Path) -> None:
    if _FILE_ENDINGS.fullmatch(folder.suffix) and not folder.is_dir():
        cause = f"these results cannot be written as a {folder.suffix} file"
        raise file_error(folder, f"{cause}. Give the name of a folder, such as '{folder.stem}'")


def check_writable(folder: Path) -> None:
    """Check that a folder can be written, before a long solve and without creating it."""
    _check_folder_name(folder)
    existing = next((each for each in (folder, *folder.parents) if os.path.lexists(each)), None)
    if existing is None or not existing.is_dir():
        cause = f"{existing} is not a folder" if existing else f"there is no {folder.anchor}"
        raise file_error(folder, f"cannot be written: {cause}")
    # On Windows, `tempfile` takes a refusal for a clash of names, and tries others for hours.
    probe = existing / f".{secrets.token_hex(4)}.tmp"
    try:
        probe.open("xb").close()
    except OSError as error:
        raise _os_error(folder, "cannot be written", error) from error
    remove(probe)
