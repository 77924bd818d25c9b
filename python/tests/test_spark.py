"""Real PySpark in local mode gives what the command gives."""

import json
import random
import sys

import pytest
from pyspark.errors import PythonException
from pyspark.sql import SparkSession
from pyspark.sql import functions as F
from support import CAPTURES, output, spans

import spanglish
import spanglish.spark

pytestmark = pytest.mark.filterwarnings("ignore::spanglish.SpanglishWarning", "ignore:PySpark does not yet fully support pandas")

# The schema of Databricks' `otel_spans` tables. Its first version has maps where the second has variants.
SCHEMA = """
record_id STRING, service_name STRING, trace_id STRING, span_id STRING, trace_state STRING, parent_span_id STRING, flags INT,
name STRING, kind STRING, start_time_unix_nano LONG, end_time_unix_nano LONG, attributes VARIANT, dropped_attributes_count INT,
events ARRAY<STRUCT<time_unix_nano: LONG, name: STRING, attributes: VARIANT, dropped_attributes_count: INT>>, dropped_events_count INT,
links ARRAY<STRUCT<trace_id: STRING, span_id: STRING, trace_state: STRING, attributes: VARIANT, dropped_attributes_count: INT, flags: INT>>,
dropped_links_count INT, status STRUCT<message: STRING, code: STRING>, resource STRUCT<attributes: VARIANT, dropped_attributes_count: INT>,
resource_schema_url STRING, instrumentation_scope STRUCT<name: STRING, version: STRING, attributes: VARIANT, dropped_attributes_count: INT>,
span_schema_url STRING
"""
KINDS = ["UNSPECIFIED", "INTERNAL", "SERVER", "CLIENT", "PRODUCER", "CONSUMER"]
TRACES = [path for path in CAPTURES if path.name == "trace.otlp.json"]


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        settings = {
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.driver.host": "127.0.0.1",
            "spark.sql.shuffle.partitions": "3",
            "spark.sql.execution.arrow.maxRecordsPerBatch": "7",
            "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        }
        session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
        yield session
        session.stop()


@pytest.fixture(scope="module")
def scattered(tmp_path_factory):
    """Every capture, with a line for each span, shuffled over nine files. Log records have a file of their own."""
    folder, lines = tmp_path_factory.mktemp("scattered"), []
    for number, path in enumerate(CAPTURES):
        request = json.loads(path.read_bytes())
        if "resourceLogs" in request:
            (folder / f"logs-{number}.jsonl").write_text(json.dumps(request) + "\n")
        for resource in request.get("resourceSpans", ()):
            for scope in resource["scopeSpans"]:
                lines += [{"resourceSpans": [{**resource, "scopeSpans": [{**scope, "spans": [span]}]}]} for span in scope["spans"]]
    random.Random(1).shuffle(lines)
    for number in range(9):
        (folder / f"spans-{number}.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines[number::9]))
    return folder


def plain(value):
    kind, inner = next(iter(value.items()), ("", None))
    if kind == "arrayValue":
        return [plain(item) for item in inner.get("values", ())]
    if kind == "kvlistValue":
        return attributes(inner, "values")
    return int(inner) if kind == "intValue" else inner


def attributes(owner, key="attributes"):
    return {pair["key"]: plain(pair["value"]) for pair in (owner or {}).get(key, ())}


def row(span):
    return {
        "record_id": f"record {span['spanId']}",
        "trace_id": span["traceId"],
        "span_id": span["spanId"],
        "parent_span_id": span.get("parentSpanId", ""),
        "name": span["name"],
        "kind": f"SPAN_KIND_{KINDS[span.get('kind', 0)]}",
        "start_time_unix_nano": int(span["startTimeUnixNano"]),
        "end_time_unix_nano": int(span["endTimeUnixNano"]),
        "attributes": attributes(span),
        "events": [{"time_unix_nano": int(it["timeUnixNano"]), "name": it["name"], "attributes": attributes(it)} for it in span.get("events", ())],
        "status": {"code": f"STATUS_CODE_{['UNSET', 'OK', 'ERROR'][span.get('status', {}).get('code', 0)]}"},
        "resource": {"attributes": attributes(span["resource"])},
        "instrumentation_scope": {"name": span["scope"].get("name", "")},
    }


def table(spark, rows, schema=SCHEMA):
    texts = spark.createDataFrame([(json.dumps(it),) for it in rows], "json string").repartition(4)
    return texts.select(F.from_json("json", schema, {"mode": "FAILFAST"}).alias("row")).select("row.*")


def captured_rows():
    return [row(span) for span in spans(path.read_bytes() for path in TRACES)]


def test_scattered_lines_give_the_commands_spans(spark, scattered):
    lines = spark.read.text(str(scattered)).repartition(5)
    converted = spanglish.spark.convert(lines, "mlflow,genai", partitions=4, redact=True)
    expected = spans(output("convert", scattered, "--no-config", "--to", "mlflow,genai", "--redact").splitlines())
    assert converted.dtypes == lines.dtypes
    assert spans(it.value for it in converted.collect()) == expected != []


def test_stats_gives_the_commands_rows(spark, scattered):
    lines = spark.read.text(str(scattered))
    expected = json.loads(output("stats", scattered, "--no-config", "--by", "model,convention", "--format", "json"))
    found = [it.asDict() for it in spanglish.spark.stats(lines, "model,convention", partitions=3).collect()]
    assert sorted(found, key=lambda it: str(list(it.values())[:2])) == sorted(expected["groups"], key=lambda it: str(list(it.values())[:2]))
    assert [it.asDict() for it in spanglish.spark.stats(lines, partitions=3).collect()] == [expected["total"]]


def test_span_rows_keep_their_shape_and_get_the_commands_values(spark):
    rows = table(spark, captured_rows())
    converted = spanglish.spark.convert(rows, "databricks")
    assert converted.dtypes == rows.dtypes
    found = [json.loads(it[0]) for it in converted.select(F.to_json(F.struct("*"))).collect()]
    expected = [row(span) for span in spans(output("convert", *TRACES, "--no-config", "--to", "databricks").splitlines())]
    for new, old in zip(sorted(found, key=lambda it: (it["trace_id"], it["span_id"])), expected, strict=True):
        for column in ("record_id", "parent_span_id", "name", "kind", "start_time_unix_nano", "attributes"):
            assert new[column] == old[column], column
        assert [it["attributes"] for it in new["events"]] == [it["attributes"] for it in old["events"]]
        assert (new["resource"]["attributes"], new["status"]["code"]) == (old["resource"]["attributes"], old["status"]["code"])


def test_rows_with_maps_of_strings_keep_their_totals(spark):
    rows = table(spark, captured_rows(), SCHEMA.replace("VARIANT", "MAP<STRING, STRING>"))
    (total,) = spanglish.spark.stats(spanglish.spark.convert(rows, "genai")).collect()
    (expected,) = spanglish.stats(TRACES)
    assert [total[name] for name in ("spans", "model_calls", "input_tokens")] == [expected[name] for name in ("spans", "model_calls", "input_tokens")]


def test_bad_input_is_named_and_never_dropped_in_silence(spark, tmp_path):
    (tmp_path / "cut.jsonl").write_bytes(spanglish.convert(TRACES[0]) + b'{"resourceSpans":[{"scope\n')
    lines = spark.read.text(str(tmp_path))
    with pytest.raises(PythonException, match=r"cut\.jsonl"):
        spanglish.spark.convert(lines).count()
    assert spanglish.spark.convert(lines, skip_invalid=True).count() == 1
    first, second = captured_rows()[:2]
    with pytest.raises(PythonException, match="no valid `trace_id`"):
        spanglish.spark.convert(table(spark, [first, {**second, "trace_id": None}])).count()
    with pytest.raises(spanglish.Error, match="no column `value`"):
        spanglish.spark.convert(spark.range(1))
