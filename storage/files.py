"""Writing files whole or not at all, and naming them after text that users typed."""

import errno
import os
import re
import secrets
import shutil
import sys
import time
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from solver.errors import RecorridoError
from solver.messages import Message, msg

# Windows folds these into errno's EACCES or EINVAL, and keeps the cause in `winerror`.
_WINDOWS_DENIED = 5
_WINDOWS_WRITE_PROTECTED = 19
_WINDOWS_IN_USE = {32, 33, 1224}
_WINDOWS_DRIVE_GONE = {21, 55, 64, 433, 1006, 1167}
_WINDOWS_BAD_NAME = {123, 206}
_WINDOWS_LONGEST_FOLDER = 247
_WINDOWS_LONGEST_PATH = 259

_RENAME_WAITS_S = (0.05, 0.1, 0.25)

MAX_NAME_BYTES = 80
"""Leaves room for the folders within Windows' 260 characters a path."""

_FORBIDDEN = re.compile(r'[<>:"/\\|?*]+')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])(?= *(\.|$))", re.IGNORECASE)


class WriteError(RecorridoError):
    """A file could not be written. What was there before is as it was."""


def write_bytes(path: Path, data: bytes) -> None:
    with writing(path) as file:
        file.write(data)


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A stream that becomes `path` if the block ends without an error. The folder must exist."""
    with replacing(path) as draft, draft.open("wb") as file:
        yield file


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """As `writing`, for libraries that want a path: an empty file beside `path`, with the same suffix."""
    with explaining_write_errors(path):
        target = Path(os.path.realpath(path))
        draft = _new_draft(target)
        try:
            yield draft
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            # A new file has no mode to keep, and the file systems of USB sticks have no modes.
            with suppress(OSError):
                shutil.copymode(target, draft)
            _rename(draft, target)
            _sync_name(target)
        finally:
            with suppress(OSError):
                draft.unlink()


def check_writable(path: Path) -> None:
    """Raises the `WriteError` that `writing` would begin with, and leaves nothing."""
    with explaining_write_errors(path):
        _new_draft(Path(os.path.realpath(path))).unlink()


def _new_draft(target: Path) -> Path:
    _check_replaceable(target)
    draft = target.with_name(f".recorrido-{secrets.token_hex(4)}{target.suffix}")
    draft.touch(exist_ok=False)
    return draft


def make_folder(path: Path) -> None:
    """Creates a folder and its parents, unless they exist."""
    with explaining_write_errors(path):
        path.mkdir(parents=True, exist_ok=True)


@contextmanager
def explaining_write_errors(path: Path) -> Iterator[None]:
    """Turns the system's errors into a `WriteError` that says what to do about `path`."""
    try:
        yield
    except OSError as error:
        raise WriteError(_explain(error, path)) from error


def _explain(error: OSError, path: Path) -> Message:
    windows_code = getattr(error, "winerror", None)
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return msg("There is no room on the disk for {path}. Free some space or use another disk.", path=path)
    if windows_code in _WINDOWS_IN_USE or error.errno in (errno.EBUSY, errno.ETXTBSY):
        return _in_use(path)
    if windows_code in _WINDOWS_BAD_NAME or error.errno == errno.ENAMETOOLONG or _past_windows_limit(error):
        return msg("The name {path} is too long or has characters that a file cannot have.", path=path)
    if windows_code in _WINDOWS_DRIVE_GONE or error.errno in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return msg(
            "The folder {folder} cannot be found. If it is on a USB stick, check that it is plugged in.",
            folder=path.absolute().parent,
        )
    if windows_code == _WINDOWS_WRITE_PROTECTED or error.errno in (errno.EROFS, errno.EACCES, errno.EPERM):
        return msg("The folder {folder} is read-only. Choose another one.", folder=path.absolute().parent)
    if error.errno in (errno.EEXIST, errno.ENOTDIR):
        return msg("{path} cannot be created, because a file has the name of one of its folders.", path=path)
    return msg(
        "{path} could not be written. Check that the disk is connected and working. ({cause})",
        path=path,
        cause=error.strerror or str(error),
    )


def _past_windows_limit(error: OSError) -> bool:
    """Windows says of a path that is too long that it cannot be found."""
    if sys.platform != "win32" or error.errno not in (errno.ENOENT, errno.EINVAL):
        return False
    paths = [Path(name).absolute() for name in (error.filename, error.filename2) if name]
    return any(
        len(str(path)) > _WINDOWS_LONGEST_PATH or len(str(path.parent)) > _WINDOWS_LONGEST_FOLDER
        for path in paths
    )


def _in_use(path: Path) -> Message:
    return msg("{path} is open in another program. Close it there and try again.", path=path)


def _check_replaceable(target: Path) -> None:
    if not target.exists():
        return
    if not target.is_file():
        raise WriteError(msg("{path} is a folder or a device, not a file. Choose another name.", path=target))
    if not os.access(target, os.W_OK):
        raise WriteError(msg("The file {path} is read-only. Choose another name.", path=target))


def _rename(draft: Path, target: Path) -> None:
    # On Windows a virus scanner holds a new file for a moment, and a viewer holds the old one for good.
    for wait_s in _RENAME_WAITS_S:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(wait_s)
    try:
        draft.replace(target)
    except PermissionError as error:
        # The draft was written in the same folder, so it is not the folder that denies us.
        if getattr(error, "winerror", None) == _WINDOWS_DENIED:
            raise WriteError(_in_use(target)) from error
        raise


def _sync_name(path: Path) -> None:
    """Asks that the new name outlive a power cut. Windows cannot open a folder, so it flushes the file."""
    with suppress(OSError):
        descriptor = (
            os.open(path, os.O_RDWR) if sys.platform == "win32" else os.open(path.parent, os.O_RDONLY)
        )
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def safe_name(text: str) -> str:
    """A file name, without its suffix, that is valid on every system and as near to the text as can be."""
    spaced = " ".join(unicodedata.normalize("NFC", text).split())
    name = _FORBIDDEN.sub("-", "".join(filter(str.isprintable, spaced)))
    name = name.lstrip(" .-").encode()[:MAX_NAME_BYTES].decode(errors="ignore").rstrip(" .")
    device = _DEVICE.match(name)
    return f"{device[0]}_{name[device.end() :]}" if device else name or "_"


def unique_names(texts: Iterable[str], *, taken: Iterable[str] = ()) -> list[str]:
    """A safe name for each text, in order, numbered where it would clash with another or with `taken`."""
    used = {_folded(name) for name in taken}
    names = []
    for text in texts:
        base = safe_name(text)
        candidates = (base if number == 1 else f"{base} ({number})" for number in count(1))
        name = next(name for name in candidates if _folded(name) not in used)
        used.add(_folded(name))
        names.append(name)
    return names


def _folded(name: str) -> str:
    """Equal for names that Windows, macOS or a USB stick takes for the same."""
    return unicodedata.normalize("NFC", name).upper().casefold()
