"""Finds a class's sheets in files, folders and zip archives."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ..core.errors import DataError, InputError
from ..market.files.formats.archive import BROKEN_PACKING, open_archive, unpack
from ..market.files.limits import MOST_BYTES as MOST_ARCHIVE_BYTES
from .sheet import MOST_BYTES, Sheet, read_sheet

_MOST_MEMBERS = 5_000


@dataclass(frozen=True)
class Submission:
    file: str
    sheet: Sheet


@dataclass(frozen=True)
class Unmarked:
    file: str
    reason: str


def from_paths(paths: Iterable[str | Path]) -> Iterator[Submission | Unmarked]:
    """A folder stands for all the files in it, at any depth."""
    for given in map(Path, paths):
        if not given.exists():
            raise DataError(f"{given}: there is no such file or folder.")
        inside = (path for path in given.rglob("*") if path.is_file() and not _is_hidden(path.relative_to(given).parts))
        for path in sorted(inside) if given.is_dir() else [given]:
            name = str(path).encode(errors="replace").decode()
            try:
                with path.open("rb") as stream:
                    content = stream.read(MOST_ARCHIVE_BYTES)
            except OSError as error:
                yield Unmarked(name, f"It cannot be opened ({error.strerror}).")
            else:
                yield from from_content(name, content)


def from_content(name: str, content: bytes) -> Iterator[Submission | Unmarked]:
    """A zip archive, as course websites give for a whole class, stands for the files in it."""
    # Office documents are zip archives too.
    if not content.startswith(b"PK") or not name.casefold().endswith(".zip"):
        yield _read(name, content)
        return
    try:
        archive = open_archive(content)
    except BROKEN_PACKING as error:
        yield Unmarked(name, f"It is a damaged zip archive ({error}).")
        return
    members = [
        each for each in archive.infolist() if not (each.is_dir() or _is_hidden(PurePosixPath(each.filename).parts))
    ]
    if not 0 < len(members) <= _MOST_MEMBERS:
        yield Unmarked(name, f"It holds {len(members):,} files, and an archive should hold 1 to {_MOST_MEMBERS:,}.")
        return
    for member in members:
        inner = f"{name}/{member.filename}"
        try:
            if member.file_size > MOST_BYTES:
                yield Unmarked(inner, "It is no answer sheet: it is far too large.")
            else:
                yield _read(inner, unpack(archive, member))
        except BROKEN_PACKING as error:
            yield Unmarked(inner, f"It cannot be unpacked ({str(error)[:200]}).")


def _read(name: str, content: bytes) -> Submission | Unmarked:
    try:
        return Submission(name, read_sheet(content))
    except InputError as error:
        return Unmarked(name, str(error))


def _is_hidden(parts: Iterable[str]) -> bool:
    """What an operating system leaves in folders and archives."""
    return any(part.startswith(".") or part in ("__MACOSX", "Thumbs.db", "desktop.ini") for part in parts)
