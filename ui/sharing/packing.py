"""A study as the text of a link, and as a bundle with its files."""

import base64
import io
import json
import re
import zipfile
import zlib
from collections.abc import Mapping, Sequence

from engine.core.errors import StudyError
from engine.market.files import DataFile
from engine.market.files.formats.archive import BROKEN_PACKING, open_archive, unpack
from engine.market.files.limits import MOST_BYTES
from engine.study import Study
from engine.study.file import parse_study, study_toml

_MOST_STUDY_BYTES = 2_000_000
_MOST_FILES = 5_001
_STUDY = "study.toml"


def to_link(study: Study) -> str:
    return packed(study.plain())


def from_link(text: str) -> Study:
    return without_folders(parse_study(DataFile("The link", unpacked(text))))


def packed(plain: object) -> str:
    """JSON values as a text that an address can hold."""
    content = zlib.compress(json.dumps(plain, separators=(",", ":")).encode(), 9)
    return base64.urlsafe_b64encode(content).decode().rstrip("=")


def unpacked(text: str) -> bytes:
    unpacker = zlib.decompressobj()
    try:
        content = unpacker.decompress(base64.urlsafe_b64decode(text + "=" * (-len(text) % 4)), _MOST_STUDY_BYTES)
    except (ValueError, zlib.error) as error:
        raise StudyError("The link is damaged.") from error
    if not unpacker.eof:
        raise StudyError("The link is cut short, or holds too much.")
    return content


def to_bundle(study: Study, files: Sequence[DataFile]) -> bytes:
    """A zip archive. Unpacked, its study.toml runs on the command line."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_STUDY, study_toml(study))
        for file in {file.name: file for file in files}.values():
            archive.writestr(_bare(file.name), file.content)
    return buffer.getvalue()


def from_file(file: DataFile) -> tuple[Study, Mapping[str, DataFile]]:
    """The study in a study file or a bundle, and the files that came with it."""
    if not file.content.startswith(b"PK"):
        if len(file.content) > _MOST_STUDY_BYTES:
            raise StudyError(f"{file.name}: this is too large to be a study file. Prices are loaded in the sidebar.")
        return without_folders(parse_study(file)), {}
    try:
        with open_archive(file.content) as archive:
            sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
            if _STUDY not in sizes:
                raise StudyError(f"{file.name}: this is no bundle, since it has no {_STUDY}.")
            if len(sizes) > _MOST_FILES or sum(sizes.values()) > 2 * MOST_BYTES or sizes[_STUDY] > _MOST_STUDY_BYTES:
                raise StudyError(f"{file.name}: this bundle is too large to open.")

            def member(name: str) -> DataFile:
                return DataFile(name, unpack(archive, archive.getinfo(name)))

            study = without_folders(parse_study(member(_STUDY)))
            return study, {name: member(name) for name in dict.fromkeys(study.file_names) if name in sizes}
    except BROKEN_PACKING as error:
        raise StudyError(f"{file.name}: this bundle is damaged ({error}).") from error


def without_folders(study: Study) -> Study:
    """In a browser a file is an upload, which has a name but no folder."""
    data, names = study.data, set(study.file_names)
    if len({_bare(name) for name in names}) < len(names):
        raise StudyError("The study names two files that differ only in their folders. Rename one.")
    if isinstance(held := study.portfolio.weights, str):
        study = study.changed(portfolio={"weights": _bare(held)})
    problems = [each.changed(data=each.data | _bare_names(each.data)) for each in study.race.problems]
    return study.changed(data=data.changed(**_bare_names(dict(data))), race=study.race.changed(problems=problems))


def _bare_names(data: Mapping[str, object]) -> dict[str, object]:
    """Those keys of a [data] table that name files."""
    given = {key: data.get(key) for key in ("files", "series", "assumptions", "market_caps", "sectors", "scores")}
    lists = {key: list(map(_bare, names)) for key, names in given.items() if isinstance(names, list | tuple)}
    return {**lists, **{key: _bare(name) for key, name in given.items() if isinstance(name, str)}}


def _bare(name: str) -> str:
    return re.split(r"[/\\]", name)[-1]
