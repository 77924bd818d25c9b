"""Span rows, as in the `otel_spans` tables of Databricks. Attributes may be a VARIANT, a map of strings or JSON text.

A row crosses to the module as JSON and comes back as JSON, so that Spark alone deals with those types.
"""

import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import BinaryType, BooleanType, StringType, StructField, StructType

from ._batches import KEY, VALUE, Batches, binary_column

REQUIRED = ("trace_id", "span_id", "parent_span_id", "name", "start_time_unix_nano", "end_time_unix_nano", "attributes")
_SCALARS = (
    *("trace_id", "span_id", "parent_span_id", "trace_state", "flags", "name", "kind", "start_time_unix_nano", "end_time_unix_nano"),
    *("dropped_attributes_count", "dropped_events_count", "dropped_links_count"),
)
_NESTED = ("attributes", "events", "links", "status", "resource", "instrumentation_scope")
# A root that `orphans="adopt"` makes has no row of its own, and takes these from one of its children.
_INHERITED = ("time", "date", "service_name", "resource_schema_url")
_ORIGINAL = "original"
_IS_NEW = "is_new"


def keyed(df: DataFrame, with_originals: bool) -> DataFrame:
    """Gives each row as JSON under its trace id. The columns that are no part of a span stay beside it as they are."""
    span = F.struct(*(name for name in df.columns if name in _SCALARS + _NESTED))
    columns = [F.lower("trace_id").alias(KEY), F.to_json(span, {"ignoreNullFields": "false"}).cast("binary").alias(VALUE)]
    if with_originals:
        columns.append(F.struct(*(F.col(_quoted(name)) for name in df.columns if name not in _NESTED)).alias(_ORIGINAL))
    return df.select(*columns)


def converted_schema(keyed: DataFrame) -> StructType:
    return StructType([StructField(VALUE, BinaryType()), StructField(_IS_NEW, BooleanType()), keyed.schema[_ORIGINAL]])


def beside_originals(rows: list[tuple[int, bool, bytes]], table: pa.Table) -> Batches:
    """`rows` has the line that each converted span came from, whether the span is new, and its JSON."""
    originals = table[_ORIGINAL].take(pa.array([line - 1 for line, _, _ in rows], pa.int64()))
    columns = [binary_column([row for _, _, row in rows]), pa.array([is_new for _, is_new, _ in rows], pa.bool_()), originals]
    batches: Batches = iter(pa.table(columns, names=[VALUE, _IS_NEW, _ORIGINAL]).to_batches())
    return batches


def restored(converted: DataFrame, schema: StructType) -> DataFrame:
    """The converted rows with the input's columns, in the input's order and types."""
    of_span = StructType([field for field in schema if field.name in _SCALARS + _NESTED])
    # By default, a value that does not fit its column would become null in silence.
    span = F.from_json(F.col(VALUE).cast("string"), of_span, {"mode": "FAILFAST"}).alias("span")

    def column(field: StructField) -> Column:
        new, old = F.col("span")[field.name], F.col(_ORIGINAL)[field.name]
        if field.name in _NESTED:
            return new
        if field.name in _SCALARS:
            # OTLP does not tell an empty value from none, so the row keeps the one that it had.
            return F.coalesce(new, F.when(old == ("" if isinstance(field.dataType, StringType) else 0), old))
        return old if field.name in _INHERITED else F.when(~F.col(_IS_NEW), old)

    return converted.select(span, _IS_NEW, _ORIGINAL).select(*(column(field).alias(field.name) for field in schema))


def _quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"
