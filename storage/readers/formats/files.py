"""The files in a folder or a zip, and the scratch folder where GDAL gets its copies.

No name from an archive ever becomes a path, and GDAL sees no path but ours.
"""

import errno
import os
import shutil
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory, gettempdir, mkdtemp
from typing import IO
from zipfile import BadZipFile, ZipFile

from solver.errors import InputError
from solver.messages import msg
from solver.progress import Progress
from storage.readers.basics import limits

_CHUNK_BYTES = 4 * limits.MB


def damaged(name: str) -> InputError:
    return InputError(msg("{file} is damaged or incomplete. Get a new copy of it.", file=name))


@dataclass(frozen=True)
class File:
    """A file on disk or in an archive. Its path only serves to name it and to find its companions."""

    path: PurePosixPath
    size: int
    opener: Callable[[], IO[bytes]]

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def base(self) -> str:
        """What the files of one shapefile have in common."""
        return str(self.path.with_suffix("")).casefold()

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with explaining_read_errors(self.name), self.opener() as stream:
            yield stream

    def head(self, size: int = 4096) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def read(self) -> bytes:
        limits.check_size(self.name, self.size, limits.TEXT_BYTES)
        return self.head(self.size)


@contextmanager
def explaining_read_errors(name: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(msg("The file {file} does not exist.", file=name)) from None
    except PermissionError:
        raise InputError(
            msg("{file} cannot be read. Close it in other programs, and check its permissions.", file=name)
        ) from None
    except (BadZipFile, zlib.error, EOFError, UnicodeDecodeError):
        raise damaged(name) from None
    except NotImplementedError:
        raise packed_otherwise(name) from None
    except OSError as error:
        if error.errno == errno.ENOSPC:
            raise InputError(
                msg("There is no room in {folder} to unpack {file}.", folder=gettempdir(), file=name)
            ) from None
        raise InputError(
            msg("{file} cannot be read: {cause}", file=name, cause=error.strerror or error)
        ) from None


def packed_otherwise(name: str) -> InputError:
    return InputError(
        msg("{file} is packed in a way that cannot be read here. Unpack it and import the folder.", file=name)
    )


def on_disk(path: Path, root: Path) -> File:
    return File(
        PurePosixPath(path.relative_to(root).as_posix()), path.stat().st_size, lambda: path.open("rb")
    )


def beside(path: Path) -> list[File]:
    """The files that share a file's name but for the extension, in any letter case."""
    found = (other for other in path.parent.iterdir() if other.stem.casefold() == path.stem.casefold())
    return [
        on_disk(other, path.parent)
        for other in sorted(found)
        if other.is_file() and (path.is_symlink() or not other.is_symlink())
    ]


def in_folder(folder: Path) -> list[File]:
    """Links are not followed: they could lead anywhere."""
    files: list[File] = []
    for parent, _, names in os.walk(folder):
        paths = (Path(parent, name) for name in names)
        files += [on_disk(path, folder) for path in paths if path.is_file() and not path.is_symlink()]
        limits.check_files(folder.name, len(files))
    return _visible(files)


def _visible(files: list[File]) -> list[File]:
    """Without hidden files, a Mac's resource forks and Office's lock files."""
    shown = (
        file
        for file in files
        if file.name and not any(p != ".." and p.startswith((".", "__MACOSX", "~$")) for p in file.path.parts)
    )
    return sorted((file for file in shown if file.name != ".."), key=lambda file: file.path)


class Scratch:
    """Holds open archives and unpacked copies until it is closed."""

    def __init__(self) -> None:
        self._held = ExitStack()
        self._root: str | None = None
        self._unpacked = 0

    def close(self) -> None:
        self._held.close()

    def new_folder(self) -> Path:
        with explaining_read_errors(gettempdir()):
            if self._root is None:
                folder = TemporaryDirectory(prefix="recorrido-", ignore_cleanup_errors=True)
                self._root = self._held.enter_context(folder)
            return Path(mkdtemp(dir=self._root))

    def copy(self, file: File, target: Path, progress: Progress) -> Path:
        limits.check_size(file.name, file.size, limits.FILE_BYTES)
        with file.open() as source, target.open("wb") as copy:
            if shutil.disk_usage(target.parent).free < file.size:
                raise OSError(errno.ENOSPC, "")
            while chunk := source.read(_CHUNK_BYTES):
                progress.check()
                copy.write(chunk)
        return target

    def in_zip(self, file: File, progress: Progress) -> list[File]:
        """Judged by the sizes in the zip's index, which `zipfile` never reads past."""
        copy = self.copy(file, self.new_folder() / "archive", progress)
        with explaining_read_errors(file.name):
            try:
                archive = self._held.enter_context(ZipFile(copy))
            except ValueError:
                raise damaged(file.name) from None
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        limits.check_files(file.name, len(members))
        self._unpacked += sum(member.file_size for member in members)
        limits.check_unpacked(file.name, self._unpacked, limits.UNPACKED_BYTES)
        limits.check_ratio(file.name, sum(member.file_size for member in members), file.size)
        if any(member.flag_bits & 1 for member in members):
            raise InputError(msg("{file} has a password. Unpack it and import the folder.", file=file.name))
        return _visible(
            [
                File(
                    file.path / member.filename.replace("\\", "/").lstrip("/"),
                    member.file_size,
                    partial(archive.open, member),
                )
                for member in members
            ]
        )
