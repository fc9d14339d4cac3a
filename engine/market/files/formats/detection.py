"""Tells a file's format from its first bytes, unpacks it, and hands it to that format's reader."""

import bz2
import gzip
import io
import lzma
import re

from ....core.phrases import listing
from ..cells.grid import Grid
from ..guesses import Log
from ..limits import MOST_BINARY_BYTES, MOST_BYTES, check_bytes
from .archive import BROKEN_PACKING, open_archive, unpack
from .decoding import decode
from .delimited import read_delimited
from .markup import read_markup
from .parquet import read_parquet
from .workbook import read_workbook

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml", "xl/workbook.xml"}
_REMEDY = "Save the table as CSV, xlsx or Parquet."


def read_grids(content: bytes, log: Log) -> list[Grid]:
    """The file's sheets or tables that hold anything."""
    check_bytes(log.file, len(content))
    try:
        content = _unzipped(_decompressed(content, log), log)
    except BROKEN_PACKING as error:
        raise log.error(f"the packed file is damaged or locked ({error}). Download or save it again.") from None
    if content.startswith((_ZIP, _OLD_EXCEL)):
        grids = read_workbook(content, log)
    elif content.startswith(b"PAR1"):
        grids = [read_parquet(content, log)]
    elif content.startswith(b"%PDF"):
        raise log.error(f"a PDF cannot be read. {_REMEDY}")
    else:
        grids = _read_text(decode(content, log), log)
    if not (grids := [grid for grid in grids if grid.filled().any()]):
        raise log.error("the file is empty. Choose one that holds a table.")
    return grids


def _read_text(text: str, log: Log) -> list[Grid]:
    if re.match(r"\s*<(\?xml|!doctype|!--|html|head|meta|style|body|div|table)\b", text, re.IGNORECASE):
        return read_markup(text, log)
    if re.match(r'\s*(\{\s*"|\[\s*[\[{])', text):
        raise log.error(f"JSON cannot be read. {_REMEDY}")
    return [read_delimited(text, log)] if re.search(r'[^\s,;|"]', text) else []


def _decompressed(content: bytes, log: Log) -> bytes:
    stream: io.BufferedIOBase
    if content.startswith(b"\x1f\x8b"):
        stream = gzip.GzipFile(fileobj=io.BytesIO(content))
    elif re.match(rb"BZh\d1AY", content):
        stream = bz2.BZ2File(io.BytesIO(content))
    elif content.startswith(b"\xfd7zXZ"):
        stream = lzma.LZMAFile(io.BytesIO(content))  # noqa: SIM115
    else:
        return content
    with stream:
        content = stream.read(MOST_BYTES + 1)
    check_bytes(log.file, len(content))
    return content


def _unzipped(content: bytes, log: Log) -> bytes:
    """The one file in a zip archive. A workbook is such an archive too, and stays as it is."""
    if not content.startswith(_ZIP):
        return content
    with open_archive(content) as archive:
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            check_bytes(log.file, sum(part.file_size for part in archive.infolist()), MOST_BINARY_BYTES)
            for part in archive.infolist():
                unpack(archive, part)  # The workbook's parser would not notice a false size.
            return content
        names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX|\.DS_Store$", name)]
        if len(names) != 1:
            raise log.error(f"the archive holds {listing(names) or 'nothing'}. Unpack it, and choose the files.")
        check_bytes(log.file, archive.getinfo(names[0]).file_size)
        return unpack(archive, archive.getinfo(names[0]))
