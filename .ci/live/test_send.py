"""Captures go to real MLflow and Phoenix servers at once, whose own APIs then tell their story."""

import json
import unittest
from collections import Counter
from typing import Any, ClassVar

from harness import CAPTURES, Backends, eventually, fetch, shared_backends, spanglish

WEATHER = json.loads((CAPTURES / "scenarios.json").read_bytes())["weather"]
ONE_TOOL_CALL = {"AGENT": 1, "LLM": 2, "TOOL": 1}


def spans_of(capture: str) -> list[Any]:
    request = json.loads((CAPTURES / capture / "trace.otlp.json").read_bytes())
    scopes = [
        scope for group in request["resourceSpans"] for scope in group["scopeSpans"]
    ]
    return [span for scope in scopes for span in scope["spans"]]


class Send(unittest.TestCase):
    """Each test sends a capture of its own, since Phoenix keeps only the first span with an id."""

    servers: ClassVar[Backends]

    @classmethod
    def setUpClass(cls) -> None:
        cls.servers = shared_backends()

    def send(self, capture: str, phoenix: str, *options: str) -> None:
        create = f"{self.servers.mlflow}/api/2.0/mlflow/experiments/create"
        experiment = fetch(create, {"name": capture})["experiment_id"]
        files = (CAPTURES / capture / f"{name}.otlp.json" for name in ("trace", "logs"))
        run = spanglish(
            "send",
            *(path for path in files if path.exists()),
            *(
                "--endpoint",
                f"mlflow={self.servers.mlflow}",
                "--experiment-id",
                experiment,
            ),
            *("--endpoint", f"phoenix={phoenix}", "--timeout", "300", *options),
        )
        self.assertEqual(run.returncode, 0, run.stderr)
        accepted = f"{len(spans_of(capture))} spans accepted, 0 rejected"
        self.assertEqual(run.stderr.count(accepted), 2, run.stderr)

    def assert_in_mlflow(self, capture: str, types: dict[str, int]) -> None:
        sent = spans_of(capture)
        query = f"trace_id=tr-{sent[0]['traceId']}"
        trace = fetch(f"{self.servers.mlflow}/api/3.0/mlflow/traces/get?{query}")[
            "trace"
        ]
        info, metadata = trace["trace_info"], trace["trace_info"]["trace_metadata"]
        found = Counter(
            attribute["value"]["string_value"]
            for span in trace["spans"]
            for attribute in span["attributes"]
            if attribute["key"] == "mlflow.spanType"
        )
        self.assertEqual((info["state"], len(trace["spans"])), ("OK", len(sent)))
        self.assertEqual({name: found[name] for name in types}, types)
        self.assertEqual(info["request_preview"], WEATHER["question"])
        self.assertEqual(info["response_preview"], WEATHER["answer"])
        self.assertEqual(metadata["mlflow.trace.session"], WEATHER["session"])
        self.assertEqual(metadata["mlflow.trace.user"], WEATHER["user"])
        usage = json.loads(metadata["mlflow.trace.tokenUsage"])
        self.assertEqual(
            [usage["input_tokens"], usage["output_tokens"]], WEATHER["total"]
        )
        self.assertEqual(usage["total_tokens"], sum(WEATHER["total"]))

    def assert_in_phoenix(self, capture: str, kinds: dict[str, int]) -> None:
        sent = spans_of(capture)
        trace_id = sent[0]["traceId"]
        project = f"{self.servers.phoenix}/v1/projects/default"

        # Phoenix answers first, and stores afterwards.
        def stored() -> Any:
            spans = fetch(f"{project}/spans?trace_id={trace_id}")["data"]
            return spans if len(spans) == len(sent) else None

        spans = eventually("Phoenix to store the spans", stored)
        found = Counter(span["span_kind"] for span in spans)
        self.assertEqual({name: found[name] for name in kinds}, kinds)
        (root,) = (span["attributes"] for span in spans if span["parent_id"] is None)
        self.assertIn(WEATHER["question"], root["input.value"])
        self.assertIn(WEATHER["answer"], root["output.value"])
        self.assertEqual(root["user.id"], WEATHER["user"])

        session = fetch(f"{project}/traces?session_identifier={WEATHER['session']}")
        (trace,) = (trace for trace in session["data"] if trace["trace_id"] == trace_id)
        usage = [trace["token_count_prompt"], trace["token_count_completion"]]
        self.assertEqual(usage, WEATHER["total"])
        self.assertEqual(trace["token_count_total"], sum(WEATHER["total"]))

    def test_openinference_reaches_both(self) -> None:
        capture = "openinference-openai-weather"
        self.send(capture, self.servers.phoenix)
        self.assert_in_mlflow(capture, ONE_TOOL_CALL)
        self.assert_in_phoenix(capture, ONE_TOOL_CALL)

    def test_traceloop_reaches_both_with_gzip_and_grpc(self) -> None:
        capture = "traceloop-current-weather"
        self.send(capture, self.servers.phoenix_grpc, "--compression", "gzip")
        self.assert_in_mlflow(
            capture, {"WORKFLOW": 1, "AGENT": 1, "CHAT_MODEL": 2, "TOOL": 1}
        )
        self.assert_in_phoenix(capture, {"CHAIN": 1, **ONE_TOOL_CALL})

    def test_a_trace_split_over_requests_is_counted_once(self) -> None:
        capture = "langfuse-weather"
        self.send(capture, self.servers.phoenix, "--max-batch-bytes", "1")
        self.assert_in_mlflow(capture, ONE_TOOL_CALL)
        self.assert_in_phoenix(capture, ONE_TOOL_CALL)

    def test_messages_sent_as_logs_reach_both(self) -> None:
        capture = "genai-openai-logs-weather"
        self.send(capture, self.servers.phoenix)
        self.assert_in_mlflow(capture, {"CHAT_MODEL": 2})
        self.assert_in_phoenix(capture, {"LLM": 2})

    def test_phoenix_gets_its_spans_though_mlflow_refuses_its_own(self) -> None:
        capture = "pydantic-ai-weather"
        run = spanglish(
            *("send", CAPTURES / capture / "trace.otlp.json", "--timeout", "300"),
            *("--endpoint", f"mlflow={self.servers.mlflow}"),
            *("--endpoint", f"phoenix={self.servers.phoenix}"),
        )
        self.assertEqual(run.returncode, 2)
        self.assertIn("--experiment-id", run.stderr)
        self.assert_in_phoenix(capture, ONE_TOOL_CALL)
