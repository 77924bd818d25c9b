"""Lines of OTLP JSON. An exporter's line holds spans of many traces, so it is split before the shuffle."""

import warnings
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from .._errors import Error, SpanglishWarning
from .._functions import warn
from .._options import open_traces
from ._batches import BATCH_BYTES, KEY, VALUE, Batches, binary_column


def keyed(df: DataFrame, options: dict[str, Any]) -> DataFrame:
    """Gives each trace's part of the lines under its id."""

    def split(batches: Batches) -> Batches:
        for batch in batches:
            for file, lines in _runs(batch):
                parts = _split(lines, file, options)
                yield pa.record_batch([binary_column([it[side] for it in parts]) for side in (0, 1)], names=[KEY, VALUE])

    return _with_file(df).where(F.col(VALUE).isNotNull()).mapInArrow(split, f"{KEY} binary, {VALUE} binary")


def _with_file(df: DataFrame) -> DataFrame:
    value = df[VALUE].cast("binary").alias(VALUE)
    try:
        named = df.select(value, F.col("_metadata.file_path").alias("file")) if df.inputFiles() else None
        # Spark Connect resolves the column only when it is asked for the schema.
        if named is not None and named.schema:
            return named
    except AnalysisException:
        pass
    return df.select(value, F.lit("the DataFrame").alias("file"))


def _runs(batch: pa.RecordBatch) -> Iterator[tuple[str, list[bytes]]]:
    """Lines of one file, a batch of them at a time."""
    lines: list[bytes] = []
    size, last = 0, ""
    for line, file in zip(batch[VALUE].to_pylist(), batch["file"].to_pylist(), strict=True):
        if lines and (file != last or size >= BATCH_BYTES):
            yield last, lines
            lines, size = [], 0
        lines.append(line)
        size, last = size + len(line), file
    if lines:
        yield last, lines


def _split(lines: list[bytes], file: str, options: dict[str, Any]) -> list[tuple[str, bytes]]:
    try:
        traces = open_traces(b"\n".join(lines), {**options, "skip_invalid": False})
        parts = traces.split()
    except Error as error:
        if len(lines) > 1:
            middle = len(lines) // 2
            return _split(lines[:middle], file, options) + _split(lines[middle:], file, options)
        # Spark does not number the lines of a file.
        message = f"a line of {file}{error.message.removeprefix('<bytes>').removeprefix(', line 1')}"
        if not options.get("skip_invalid"):
            raise Error(message, "each line must be a whole JSON record; skip_invalid=True leaves out those that are not") from None
        warnings.warn(f"skipped {message}", SpanglishWarning, stacklevel=1)
        return []
    warn(traces)
    return parts
