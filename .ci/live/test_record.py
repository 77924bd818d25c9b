"""Real SDKs export into `spanglish record`, and every span is in the file."""

import json
import shlex
import tempfile
import unittest
from collections import Counter
from pathlib import Path
from typing import Any

from harness import CACHE, HERE, PATIENCE, Command, spanglish

# More than the 512 of one batch.
SPANS = 1200
PYTHON_EXPORTERS = ("otlp_proto_http", "otlp_proto_grpc")


def python_client(name: str, spans: int, exporter: str) -> Command:
    return [CACHE / "phoenix/bin/python", HERE / "emit.py", name, str(spans), exporter]


def items(path: Path, signal: str, key: str) -> list[Any]:
    with path.open(encoding="utf-8") as lines:
        return [
            item
            for line in lines
            for resource in json.loads(line).get(f"resource{signal}", [])
            for scope in resource[f"scope{signal}"]
            for item in scope[key]
        ]


class Record(unittest.TestCase):
    def record(self, command: Command, **settings: str) -> tuple[list[Any], list[Any]]:
        """The spans and the log records of a run."""
        path = Path(self.enterContext(tempfile.TemporaryDirectory())) / "out.jsonl"
        # A busy machine must not make an SDK give up on a batch, or send it twice.
        for part in ("EXPORTER_OTLP", "BSP_EXPORT", "BLRP_EXPORT"):
            settings[f"OTEL_{part}_TIMEOUT"] = str(PATIENCE * 1000)
        run = spanglish("record", "-o", path, "--", *command, **settings)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertNotIn("refused", run.stderr)

        spans = items(path, "Spans", "spans")
        detected = json.loads(spanglish("detect", path, "--format", "json").stdout)
        self.assertEqual(detected["files"][0]["spans"], len(spans))
        return spans, items(path, "Logs", "logRecords")

    def assert_each_once(self, spans: list[Any], names: list[str], count: int) -> None:
        sent = Counter(f"{name} {index}" for name in names for index in range(count))
        found = Counter(span["name"] for span in spans)
        missing, extra = (sent - found).total(), (found - sent).total()
        self.assertEqual(
            {"missing": missing, "extra": extra}, {"missing": 0, "extra": 0}
        )

    def assert_whole(self, name: str, spans: list[Any], logs: list[Any]) -> None:
        self.assert_each_once(spans, [name], SPANS)
        by_name = {span["name"]: span for span in spans}
        root, child = by_name[f"{name} 0"], by_name[f"{name} 7"]
        self.assertEqual(child["parentSpanId"], root["spanId"])
        self.assertEqual(
            {item["key"]: item["value"] for item in child["attributes"]},
            {
                "index": {"intValue": "7"},
                "text": {"stringValue": "Grüße 🌦"},
                "ratio": {"doubleValue": 0.5},
                "tags": {
                    "arrayValue": {"values": [{"stringValue": tag} for tag in "ab"]}
                },
            },
        )
        (log,) = logs
        self.assertEqual((log["severityNumber"], log["severityText"]), (13, "WARN"))
        self.assertEqual(
            (log["traceId"], log["spanId"]), (root["traceId"], root["spanId"])
        )
        said = {"key": "said", "value": {"stringValue": name}}
        self.assertEqual(log["body"], {"kvlistValue": {"values": [said]}})

    def test_the_python_sdk_by_http_and_grpc(self) -> None:
        for exporter in PYTHON_EXPORTERS:
            for compression in ({}, {"OTEL_EXPORTER_OTLP_COMPRESSION": "gzip"}):
                with self.subTest(exporter=exporter, **compression):
                    client = python_client("python", SPANS, exporter)
                    self.assert_whole("python", *self.record(client, **compression))

    def test_the_node_sdk_by_each_protocol(self) -> None:
        for protocol in ("http/protobuf", "http/json", "grpc"):
            with self.subTest(protocol=protocol):
                recorded = self.record(
                    ["node", HERE / "emit.cjs", "node", str(SPANS)],
                    NODE_PATH=str(CACHE / "node/node_modules"),
                    OTEL_EXPORTER_OTLP_PROTOCOL=protocol,
                    OTEL_EXPORTER_OTLP_COMPRESSION="gzip",
                    OTEL_LOGS_EXPORTER="otlp",
                    OTEL_METRICS_EXPORTER="otlp",
                )
                self.assert_whole("node", *recorded)

    def test_eight_clients_at_once_lose_none_of_100_000_spans(self) -> None:
        names, each = [f"client{number}" for number in range(8)], 12_500
        clients = [
            shlex.join(map(str, python_client(name, each, exporter)))
            for name, exporter in zip(names, PYTHON_EXPORTERS * 4, strict=True)
        ]
        spans, logs = self.record(["sh", "-c", " & ".join([*clients, "wait"])])
        self.assert_each_once(spans, names, each)
        self.assertEqual(len(logs), len(names))
