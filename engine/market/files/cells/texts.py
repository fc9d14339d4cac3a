"""Many cells at once, as an Arrow array of strings, with no Python object for each."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ....core.arrays import Bools, Ints

Texts: TypeAlias = Any

_PIECE = 2**18
_PADDING = " \t\r\n\x0b\x0c\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


def texts(cells: Sequence[str]) -> Texts:
    return pa.array(cells, pa.string())


def flags(answers: Any) -> Bools:
    """An Arrow array of booleans as a numpy one."""
    return np.asarray(answers.to_numpy(zero_copy_only=False), dtype=np.bool_)


def matches(cells: Texts, pattern: str) -> Bools:
    return flags(pc.match_substring_regex(cells, pattern))


def coded(cells: Texts) -> tuple[Ints, list[str]]:
    """For each cell, its place in the list of the different cells; and that list, in order of first appearance."""
    encoded = pc.dictionary_encode(cells)
    return encoded.indices.to_numpy().astype(np.intp), encoded.dictionary.to_pylist()


def sizes(cells: Texts) -> NDArray[np.int32]:
    """In bytes."""
    return np.diff(_parts(cells)[0])


def trimmed(cells: Texts) -> Texts:
    offsets, data = _parts(cells)
    # Padding is a space, a control or outside ASCII. In a clean file, no such byte comes after the header.
    signed = data.view(np.int8)
    ends = range(len(data), 0, -_PIECE)
    end = next((end for end in ends if signed[max(end - _PIECE, 0) : end].min() <= ord(" ")), 0)
    count = int(offsets.searchsorted(np.int32(end)))
    head = cells.slice(0, count)
    clean = pc.utf8_trim(head, _PADDING)
    return cells if clean.equals(head) else pa.concat_arrays([clean, cells.slice(count)])


def with_nulls(cells: Texts, present: Bools) -> Texts:
    """Null wherever `present` is false. No text is copied."""
    bits = np.packbits(np.append(np.zeros(cells.offset, dtype=np.bool_), present), bitorder="little")
    return pa.Array.from_buffers(
        cells.type, len(cells), [pa.py_buffer(bits), *cells.buffers()[1:]], offset=cells.offset
    )


def split(text: str, mark: str, count: int) -> tuple[Texts, Ints]:
    """The `count` cells of the text, and how many stand on each line."""
    offsets = np.zeros(count + 1, dtype=np.int32)
    bare, last_cells, done = bytearray(), [], 0
    # Piece by piece, since small working arrays stay in the processor's cache.
    for start in range(0, len(text), _PIECE):
        piece = text[start : start + _PIECE].encode()
        data = np.frombuffer(piece, dtype=np.uint8)
        ends = np.flatnonzero((data == ord(mark)) | (data == ord("\n")))
        last_cells.append(done + np.flatnonzero(data[ends] == ord("\n")))
        offsets[done + 1 : done + 1 + len(ends)] = ends - np.arange(len(ends)) + len(bare)
        bare += piece.translate(None, f"{mark}\n".encode())
        done += len(ends)
    offsets[-1] = len(bare)
    cells = pa.StringArray.from_buffers(count, pa.py_buffer(offsets), pa.py_buffer(bare))
    return cells, np.diff(np.concatenate([[-1], *last_cells, [count - 1]]))


def occurrences(text: str, mark: str) -> int:
    """As `str.count`, but several times faster."""
    pieces = (text[start : start + _PIECE].encode() for start in range(0, len(text), _PIECE))
    return sum(int(np.count_nonzero(np.frombuffer(piece, dtype=np.uint8) == ord(mark))) for piece in pieces)


def _parts(cells: Texts) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """Where each cell starts, with the end of the last; and the bytes up to there."""
    _, starts, content = cells.buffers()
    offsets = np.frombuffer(starts, dtype=np.int32)[cells.offset : cells.offset + len(cells) + 1]
    return offsets, np.frombuffer(content or b"", dtype=np.uint8)[: offsets[-1]]
