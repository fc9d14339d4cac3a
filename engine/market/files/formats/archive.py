"""Reads zip archives without trusting the sizes that they state."""

import bz2
import copy
import io
import lzma
import zipfile
import zlib

BROKEN_PACKING = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)
_MOST_DIRECTORY_BYTES = 2_000_000
_LZMA_HAS_END_MARK = 0b10


class _Content(io.BytesIO):
    """zipfile reads the list of members in one piece, and then spends ten times its size on it."""

    listed = False

    def read(self, size: int | None = -1, /) -> bytes:
        if not self.listed and (size or 0) > _MOST_DIRECTORY_BYTES:
            raise zipfile.BadZipFile("it lists too many files")
        return super().read(size)


def open_archive(content: bytes) -> zipfile.ZipFile:
    stream = _Content(content)
    archive = zipfile.ZipFile(stream)
    stream.listed = True
    if sum(member.compress_size for member in archive.infolist()) > len(content):
        raise zipfile.BadZipFile("its files overlap or are cut short")
    return archive


def unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """A member's content, at no more cost than its stated size, which the caller has checked.

    zipfile would unpack all of a bzip2 or LZMA member before it cut it to that size.
    """
    as_stored = copy.copy(member)
    as_stored.compress_type, as_stored.file_size = zipfile.ZIP_STORED, member.compress_size
    del as_stored.CRC
    with archive.open(as_stored) as stream:
        packed = stream.read()
    most = member.file_size + 1
    match member.compress_type:
        case zipfile.ZIP_STORED:
            content = packed
        case zipfile.ZIP_DEFLATED:
            content = zlib.decompressobj(-zlib.MAX_WBITS).decompress(packed, most)
        case zipfile.ZIP_BZIP2:
            content = bz2.BZ2Decompressor().decompress(packed, most)
        case zipfile.ZIP_LZMA:
            content = lzma.LZMADecompressor(lzma.FORMAT_ALONE).decompress(_as_lzma_file(packed, member), most)
        case _:
            raise zipfile.BadZipFile("it is not packed with Deflate, bzip2 or LZMA")
    if len(content) != member.file_size or zlib.crc32(content) != member.CRC:
        raise zipfile.BadZipFile(f"{member.filename[:60]!r} does not have its stated size or checksum")
    return content


def _as_lzma_file(packed: bytes, member: zipfile.ZipInfo) -> bytes:
    """Zip's header has 4 bytes of its own, 1 of options and 4 for the dictionary's size, which is allocated at once."""
    dictionary = min(int.from_bytes(packed[5:9], "little"), member.file_size)
    size = b"\xff" * 8 if member.flag_bits & _LZMA_HAS_END_MARK else member.file_size.to_bytes(8, "little")
    return packed[4:5] + dictionary.to_bytes(4, "little") + size + packed[9:]
