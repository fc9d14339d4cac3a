"""A Parquet file, as a grid."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..cells.grid import Grid
from ..cells.texts import Texts, texts
from ..guesses import Log, quoted
from ..limits import MOST_BINARY_BYTES, check_bytes, check_shape

_BATCH_CELLS = 200_000


def read_parquet(content: bytes, log: Log) -> Grid:
    try:
        return _grid(content, log)
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = str(error).partition("\n")[0][:120]
        raise log.error(f"the Parquet file is damaged ({cause}). Write it again.") from None


def _grid(content: bytes, log: Log) -> Grid:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(content))
    about, schema = file.metadata, file.schema_arrow
    if nested := [column.name for column in schema if pa.types.is_nested(column.type)]:
        raise log.error(f"the column {quoted(nested[0])} holds lists or records. Give each value a column of its own.")
    # Text stays encoded until its size is known, since one long cell may be repeated on every row.
    file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=schema.names)
    check_shape(log.file, about.num_rows, about.num_columns)
    unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    check_bytes(log.file, unpacked, MOST_BINARY_BYTES)
    # pandas stores an unnamed index last, under a name of its own making.
    order = sorted(range(len(schema)), key=lambda at: not schema.names[at].startswith("__index_level_"))
    parts = [texts([re.sub(r"^__index_level_\d+__$", "", schema.names[at]) for at in order])]
    rows = size = 0
    for batch in file.iter_batches(batch_size=max(_BATCH_CELLS // max(len(order), 1), 500)):
        rows, size = rows + batch.num_rows, size + sum(map(_size, batch.columns))
        check_bytes(log.file, size, MOST_BINARY_BYTES)
        by_column = pa.concat_arrays([as_text(batch.column(at), schema.field(at)) for at in order])
        parts.append(by_column.take(np.arange(len(by_column)).reshape(len(order), -1).T.ravel()))
    kinds = [schema.types[at] for at in order]
    numeric = [pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind) for kind in kinds]
    typed = np.concatenate([np.zeros(len(order), dtype=np.bool_), np.tile(np.array(numeric, dtype=np.bool_), rows)])
    cells = pa.concat_arrays(parts)
    cells.validate(full=True)
    return Grid.of(cells, [len(order)] * (rows + 1), lines=np.arange(rows + 1), typed=typed)


def _size(column: Any) -> int:
    """In bytes, once unpacked."""
    if not pa.types.is_dictionary(column.type):
        return int(column.nbytes)
    return int(pc.sum(pc.binary_length(column.dictionary.cast(pa.string())).take(column.indices)).as_py() or 0)


def _period_frequency(field: Any) -> str | None:
    """pandas stores periods as counts since 1970, which would pass for Excel's days."""
    if isinstance(field.type, pa.BaseExtensionType):
        name, about = field.type.extension_name.encode(), field.type.__arrow_ext_serialize__()
    else:
        name, about = ((field.metadata or {}).get(b"ARROW:extension:" + key) for key in (b"name", b"metadata"))
    frequency = re.search(rb'"freq": ?"([\w-]+)"', about or b"")
    return frequency[1].decode() if frequency and name == b"pandas.period" else None


def as_text(column: Any, field: Any) -> Texts:
    if frequency := _period_frequency(field):
        counts = column.cast(pa.int64()).fill_null(pd.NaT.value).to_numpy()
        column = pa.array(pd.PeriodIndex.from_ordinals(counts, freq=frequency).end_time)
    if pa.types.is_timestamp(column.type) and column.type.tz not in (None, "UTC"):
        column = pc.local_timestamp(column)
    return column.cast(pa.string()).fill_null("")
