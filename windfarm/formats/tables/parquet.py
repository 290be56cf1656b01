"""Parquet files, and other typed columns, as tables of text."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.formats.tables.table import Table, distinct_names, table_of

MAGIC = b"PAR1"


def read_table(data: bytes) -> Table:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        input_limits.check_limit("rows", about.num_rows, input_limits.ROWS)
        input_limits.check_limit("columns", about.num_columns, input_limits.COLUMNS)
        input_limits.check_limit("cells", about.num_rows * about.num_columns, input_limits.CELLS)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        input_limits.check_limit("unpacked bytes", size, input_limits.UNPACKED_BYTES)
        if b"geo" in (about.metadata or {}):
            raise InputError("This is a GeoParquet file. Export it as GeoPackage or GeoJSON.")
        found = file.read()
        columns = {
            name: column.combine_chunks()
            for name, column in zip(distinct_names(found.column_names), found.columns, strict=True)
            if not pa.types.is_nested(column.type) and not pa.types.is_binary(column.type)
        }
        if (index := columns.pop("__index_level_0__", None)) is not None and pa.types.is_temporal(index.type):
            columns.setdefault("time", index)  # as pandas writes an index with no name
        if not columns or not found.num_rows:
            raise InputError("The Parquet file has no rows of data.")
        return typed_table(columns)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError):
        raise InputError("The Parquet file is damaged or cut short.") from None


def typed_table(columns: dict[str, pa.Array]) -> Table:
    return replace(
        table_of({name: _text(each) for name, each in columns.items()}, []), known_decimal_mark="."
    )


def _text(column: pa.Array) -> pa.Array:
    if pa.types.is_timestamp(column.type):
        whole = pc.round_temporal(column, unit="second").cast(pa.timestamp("s", column.type.tz))
        return whole.cast(pa.string())
    return column.cast(pa.string())
