"""Converts and adds up traces on a Spark cluster.

Each function takes a DataFrame of OTLP JSON lines, as `spark.read.text` gives it, or of span rows, as in the `otel_spans` tables
of Databricks. Spark brings the spans of each trace together, and its executors work through their partitions in batches.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql.types import DoubleType, LongType, StringType, StructField, StructType

from .._errors import Error
from .._functions import warn
from .._native import measures
from .._options import ConvertOptions, InputOptions, Names, Paths, as_json, converter, divide, names, open_traces
from . import _lines, _rows
from ._batches import KEY, VALUE, Batches, binary_column, open_table, shuffled, whole_groups

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["convert", "stats"]

_ROWS_PER_BATCH = 1000


def convert(
    df: DataFrame,
    to: Names = "mlflow",
    *,
    partitions: int | None = None,
    strict: bool = False,
    **options: Unpack[ConvertOptions],
) -> DataFrame:
    """Translates the traces, with the keywords of `spanglish.convert`.

    Lines give the one column `value`, with a trace in each row. Span rows give the same columns as they had.
    """
    reading, transform = divide(options)
    if transform.get("pseudonymize") and not transform.get("pseudonym_key"):
        # Executors do not have the driver's variables.
        transform["pseudonym_key"] = os.environ.get("SPANGLISH_PSEUDONYM_KEY")
    reading = _checked(reading)
    converter(to, "jsonl", transform)
    has_rows = _has_rows(df)

    def work(batches: Batches) -> Batches:
        checked = converter(to, "jsonl", transform)
        for table in whole_groups(batches):
            traces = open_table(table, has_rows, reading)
            if has_rows:
                rows, doubts = traces.convert_rows(checked)
                warn(traces, doubts, strict)
                yield from _rows.beside_originals(rows, table)
            else:
                output, doubts, _ = traces.convert(checked)
                warn(traces, doubts, strict)
                yield pa.record_batch([binary_column(output.splitlines())], names=[VALUE])

    if has_rows:
        keyed = _rows.keyed(df, with_originals=True)
        return _rows.restored(shuffled(keyed, partitions).mapInArrow(work, _rows.converted_schema(keyed)), df.schema)
    converted = shuffled(_lines.keyed(df, reading), partitions).mapInArrow(work, f"{VALUE} binary")
    return converted.select(converted[VALUE].cast("string").alias(VALUE))


def stats(
    df: DataFrame,
    by: Names = (),
    *,
    prices: Paths = (),
    partitions: int | None = None,
    strict: bool = False,
    **options: Unpack[InputOptions],
) -> DataFrame:
    """The rows of `spanglish.stats`, percentiles included, in no particular order."""
    reading, query = _checked(dict(options)), as_json({"by": names(by), "prices": prices})
    has_rows = _has_rows(df)
    blank = json.loads(open_traces(b"", reading).stats(query))
    keys: list[str] = blank["by"]
    counts = {name for name, value in blank["total"].items() if isinstance(value, int)}
    schema = StructType(
        [StructField(name, StringType()) for name in keys]
        + [StructField(name, LongType() if name in counts else DoubleType()) for name in blank["total"]]
    )
    arrow_schema = pa.schema(
        [(name, pa.string()) for name in keys] + [(name, pa.int64() if name in counts else pa.float64()) for name in blank["total"]]
    )

    def tally(batches: Batches) -> Batches:
        for table in whole_groups(batches):
            traces = open_table(table, has_rows, reading)
            tallies, doubts = traces.tallies(query)
            warn(traces, doubts, strict)
            yield pa.record_batch([binary_column([it[side] for it in tallies]) for side in (0, 1)], names=[KEY, VALUE])

    def groups(batches: Batches) -> Iterator[dict[str, Any]]:
        pairs = (pair for batch in batches for pair in zip(batch[KEY].to_pylist(), batch[VALUE].to_pylist(), strict=True))
        for key, parts in groupby(pairs, lambda pair: pair[0]):
            figures = measures([part for _, part in parts])
            yield dict(zip(keys, json.loads(key), strict=True)) | json.loads(figures)

    def merge(batches: Batches) -> Batches:
        for _, rows in groupby(enumerate(groups(batches)), lambda row: row[0] // _ROWS_PER_BATCH):
            yield pa.RecordBatch.from_pylist([row for _, row in rows], arrow_schema)

    keyed = _rows.keyed(df, with_originals=False) if has_rows else _lines.keyed(df, reading)
    tallies = shuffled(keyed, partitions).mapInArrow(tally, f"{KEY} binary, {VALUE} binary")
    return shuffled(tallies, partitions).mapInArrow(merge, schema)


def _checked(reading: dict[str, Any]) -> dict[str, Any]:
    """A wrong option should fail here on the driver, and not later in a task."""
    # Spark runs one task on each core already.
    reading = {"jobs": 1, **reading, "allow_empty": True}
    open_traces(b"", reading)
    return reading


def _has_rows(df: DataFrame) -> bool:
    lacking = [name for name in _rows.REQUIRED if name not in df.columns]
    if lacking and VALUE not in df.columns:
        raise Error(
            f"the DataFrame has no column `value` with lines of OTLP JSON, and for span rows it lacks {', '.join(lacking)}",
            "read files with spark.read.text, or pass a whole otel_spans table",
        )
    return not lacking
