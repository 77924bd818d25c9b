"""Brings the rows with the same key together, and cuts them into batches that the module can take."""

from collections.abc import Iterator, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame

from .._native import Traces, rows_as_lines
from .._options import open_traces

KEY = "key"
VALUE = "value"
# A batch ends with the group that takes it past this size.
BATCH_BYTES = 8 << 20

Batches = Iterator[pa.RecordBatch]


def shuffled(df: DataFrame, partitions: int | None) -> DataFrame:
    """Spark's sort spills to disk, so a partition need not fit in memory."""
    spread = df.repartition(KEY) if partitions is None else df.repartition(partitions, KEY)
    return spread.sortWithinPartitions(KEY)


def whole_groups(batches: Batches) -> Iterator[pa.Table]:
    """Regroups sorted rows into tables that never divide the rows of one key."""
    pending: list[pa.RecordBatch] = []
    size, last = 0, None
    for batch in batches:
        start = 0
        for index, (key, length) in enumerate(zip(batch[KEY].to_pylist(), pc.binary_length(batch[VALUE]).to_pylist(), strict=True)):
            if size >= BATCH_BYTES and key != last:
                yield pa.Table.from_batches([*pending, batch.slice(start, index - start)])
                pending, size, start = [], 0, index
            size, last = size + length, key
        pending.append(batch.slice(start))
    if size:
        yield pa.Table.from_batches(pending)


def open_table(table: pa.Table, has_rows: bool, options: dict[str, Any]) -> Traces:
    values = table[VALUE].to_pylist()
    return open_traces(rows_as_lines(values) if has_rows else b"\n".join(values), options)


def binary_column(values: Sequence[bytes | str]) -> pa.Array:
    return pa.array(values, pa.binary())
