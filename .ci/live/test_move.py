"""Traces move between real MLflow and Phoenix servers with `pull` and `send`."""

import json
import os
import signal
import subprocess
import tempfile
import time
import unittest
import uuid
from collections import Counter
from pathlib import Path
from unittest import mock

from harness import (
    BINARY,
    CACHE,
    CAPTURES,
    HERE,
    environment,
    eventually,
    fetch,
    shared_backends,
    spanglish,
)

# More than a page of either server. `SPANGLISH_LIVE_TRACES=10000` makes the long run.
MANY = int(os.environ.get("SPANGLISH_LIVE_TRACES", "1100"))
TAGS = {"team": "weather", "shape": '{"rain": true}'}
METADATA = {"app.version": "2.1"}


class Move(unittest.TestCase):
    def setUp(self):
        self.servers = shared_backends()
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.project = f"shop {uuid.uuid4()}"
        self.in_phoenix = f"{self.servers.phoenix}/v1/projects/{self.project.replace(' ', '%20')}"

    def experiment(self):
        create = f"{self.servers.mlflow}/api/2.0/mlflow/experiments/create"
        return fetch(create, {"name": str(uuid.uuid4())})["experiment_id"]

    def mlflow(self, experiment):
        return f"mlflow={self.servers.mlflow}", "--experiment-id", experiment, "--timeout", "300"

    def phoenix(self):
        return f"phoenix={self.servers.phoenix}", "--project", self.project, "--timeout", "300"

    def run_ok(self, *args):
        run = spanglish(*args)
        self.assertEqual(run.returncode, 0, run.stderr)
        return run.stderr

    def move(self, source, destination, *options):
        """Sends twice, since that must add nothing."""
        pulled = self.folder / "pulled.jsonl"
        self.run_ok("pull", *source, "-o", pulled)
        self.run_ok("send", pulled, "--endpoint", *destination, *options)
        self.run_ok("send", pulled, "--endpoint", *destination, *options, *["--resume"] * bool(options))

    def sdk(self):
        settings = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_ENABLE_ASYNC_TRACE_LOGGING": "false"}
        self.enterContext(mock.patch.dict(os.environ, environment(settings), clear=True))
        import mlflow

        mlflow.set_tracking_uri(self.servers.mlflow)
        return mlflow

    def judged_traces(self, mlflow, experiment):
        """One trace from MLflow's own SDK and one from another, with every kind of assessment."""
        from mlflow.entities import AssessmentSource as Source

        capture = self.folder / "capture.json"
        text = (CAPTURES / "vercel-ai-v5-weather/trace.otlp.json").read_text(encoding="utf-8")
        # Phoenix keeps a session in the project that had it first, and other tests look for this one.
        capture.write_text(text.replace("session-42", f"session-{uuid.uuid4()}"), encoding="utf-8")
        self.run_ok("send", capture, "--fresh-ids", "--endpoint", *self.mlflow(experiment))
        mlflow.set_experiment(experiment_id=experiment)
        with mlflow.start_span("assistant", "AGENT") as root:
            root.set_inputs({"question": "Will it rain?"})
            mlflow.update_current_trace(tags=TAGS, metadata={**METADATA, "mlflow.trace.session": "s-9"})
            with mlflow.start_span("ask", "CHAT_MODEL") as call:
                usage = {"input_tokens": 30, "output_tokens": 4, "total_tokens": 34}
                call.set_attribute("mlflow.chat.tokenUsage", usage)
            root.set_outputs("Yes.")
        ana, judge = Source("HUMAN", "ana"), Source("LLM_JUDGE", "gpt-4o")
        for trace in mlflow.search_traces(locations=[experiment], return_type="list"):
            on = {"trace_id": trace.info.trace_id}
            child = trace.data.spans[-1].span_id
            mlflow.log_feedback(**on, name="helpful", value=True, source=ana, rationale="Clear.")
            mlflow.log_feedback(**on, name="helpful", value=False, source=Source("HUMAN", "bo"))
            mlflow.log_feedback(**on, name="grounded", value=0.75, source=judge, span_id=child, metadata={"k": "3"})
            mlflow.log_feedback(**on, name="safety", error=TimeoutError("no answer"), source=judge)
            mlflow.log_expectation(**on, name="facts", value=["rain", "wind"], source=ana)
            wrong = mlflow.log_feedback(**on, name="tone", value="curt", source=judge)
            mlflow.override_feedback(**on, assessment_id=wrong.assessment_id, value="polite", source=ana)

    def read_mlflow(self, mlflow, experiment):
        """By session: the spans, the tokens, the user's tags and metadata, and the assessments."""
        read = {}
        for trace in mlflow.search_traces(locations=[experiment], return_type="list"):
            info, names = trace.info, {span.span_id: span.name for span in trace.data.spans}
            assessments = Counter(
                (
                    *(type(it).__name__, it.name, json.dumps(it.value), it.rationale, names.get(it.span_id)),
                    *(it.source.source_type, it.source.source_id, it.create_time_ms, it.valid is not False),
                    *(it.overrides is not None, it.error and it.error.error_message, (it.metadata or {}).get("k")),
                )
                for it in info.assessments
            )
            read[info.trace_metadata["mlflow.trace.session"]] = {
                "spans": len(names),
                "tokens": (info.token_usage["input_tokens"], info.token_usage["output_tokens"]),
                "tags": {key: info.tags.get(key) for key in TAGS},
                "metadata": {key: info.trace_metadata.get(key) for key in METADATA},
                "assessments": assessments,
            }
        return read

    def read_phoenix(self):
        command = [CACHE / "phoenix/bin/python", HERE / "phoenix_client.py", self.servers.phoenix, self.project]
        return json.loads(subprocess.check_output(command, env=environment({})))

    def test_feedback_and_tags_go_to_phoenix_and_back(self):
        mlflow, first, second = self.sdk(), self.experiment(), self.experiment()
        self.judged_traces(mlflow, first)
        before = self.read_mlflow(mlflow, first)
        self.assertEqual((before["s-9"]["tags"], before["s-9"]["metadata"]), (TAGS, METADATA))
        self.assertEqual([trace["assessments"].total() for trace in before.values()], [7, 7])

        self.move(self.mlflow(first), self.phoenix())
        stored = self.read_phoenix()
        roots = {span["attributes"]["session.id"]: span for span in stored["spans"] if not span["parent_id"]}
        self.assertEqual(roots.keys(), before.keys())
        for session, root in roots.items():
            trace_id = root["context"]["trace_id"]
            ids = [span["context"]["span_id"] for span in stored["spans"] if span["context"]["trace_id"] == trace_id]
            (trace,) = (trace for trace in stored["traces"] if trace["trace_id"] == trace_id)
            tokens = (trace["token_count_prompt"], trace["token_count_completion"])
            self.assertEqual((len(ids), tokens), (before[session]["spans"], before[session]["tokens"]))
            # Phoenix's client cannot read a trace's annotations.
            annotations = fetch(f"{self.in_phoenix}/trace_annotations?trace_ids={trace_id}&limit=99")["data"]
            annotations += [it for it in stored["annotations"] if it["span_id"] in ids]
            self.assertCountEqual(
                [(it["name"], it["annotator_kind"], "span_id" in it, *it["result"].values()) for it in annotations],
                [
                    ("helpful", "HUMAN", False, "true", None, "Clear."),
                    ("helpful", "HUMAN", False, "false", None, None),
                    ("grounded", "LLM", True, None, 0.75, None),
                    ("safety", "LLM", False, None, None, None),
                    ("facts", "HUMAN", False, '["rain","wind"]', None, None),
                    ("tone", "HUMAN", False, "polite", None, None),
                ],
            )
        attributes = roots["s-9"]["attributes"]
        self.assertEqual((attributes["metadata.team"], attributes["metadata.app.version"]), ("weather", "2.1"))

        self.move(self.phoenix(), self.mlflow(second), "--fresh-ids")
        self.assertEqual(self.read_mlflow(mlflow, second), before)

        # What people add in Phoenix reaches the first experiment, and nothing there is doubled.
        span_id = roots["s-9"]["context"]["span_id"]
        review = {"span_id": span_id, "name": "review", "annotator_kind": "HUMAN", "result": {"label": "good", "score": 1}}
        fetch(f"{self.servers.phoenix}/v1/span_annotations?sync=true", {"data": [review]})
        fetch(f"{self.servers.phoenix}/v1/span_notes", {"data": {"span_id": span_id, "note": "Look at this."}})
        self.move(self.phoenix(), self.mlflow(first))
        after = self.read_mlflow(mlflow, first)
        added = after["s-9"]["assessments"] - before["s-9"]["assessments"]
        self.assertCountEqual(
            [it[1:5] for it in added.elements()],
            [("review", "1.0", None, "assistant"), ("note", "null", "Look at this.", "assistant")],
        )
        after["s-9"]["assessments"] -= added
        self.assertEqual(after, before)
        self.move(self.mlflow(first), self.phoenix())
        annotations = fetch(f"{self.in_phoenix}/span_annotations?span_ids={span_id}")["data"]
        self.assertCountEqual(
            [(it["name"], *it["result"].values()) for it in annotations],
            [("review", "good", 1, None), ("note", None, None, "Look at this.")],
        )

    def test_trace_json_gives_feedback_back_as_assessments(self):
        mlflow, experiment = self.sdk(), self.experiment()
        self.judged_traces(mlflow, experiment)
        pulled, converted = self.folder / "pulled.pb", self.folder / "traces.jsonl"
        self.run_ok("pull", *self.mlflow(experiment), "-o", pulled)
        self.run_ok("convert", pulled, "--to", "mlflow", "--format", "mlflow-trace", "-o", converted)
        traces = [mlflow.entities.Trace.from_json(line) for line in converted.read_text().splitlines()]
        self.assertEqual(len(traces), 2)
        for trace in traces:
            stored = mlflow.get_trace(trace.info.trace_id).info
            fields = ("assessment_id", "name", "value", "rationale", "source", "span_id", "overrides", "create_time_ms")
            self.assertCountEqual(
                *([[getattr(it, name) for name in fields] for it in info.assessments] for info in (trace.info, stored))
            )
            self.assertEqual([trace.info.tags.get(key) for key in TAGS], [stored.tags.get(key) for key in TAGS])

    def kill_and_resume(self, journal, mark, *args):
        """Kills the command once its journal has a line with `mark`, and runs it again."""
        state = {"XDG_STATE_HOME": str(self.folder)}
        with subprocess.Popen([BINARY, *args], env=environment(state), stderr=subprocess.DEVNULL) as process:
            while process.poll() is None and not any(mark in path.read_text() for path in self.folder.glob(journal)):
                time.sleep(0.002)
            process.kill()
        self.assertEqual(process.returncode, -signal.SIGKILL)
        run = spanglish(*args, "--resume", **state)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertRegex(run.stderr, "sent before|going on after")

    def test_many_traces_arrive_once_each_despite_kills(self):
        first, pulled = uuid.uuid4().int >> 66, self.folder / "many.jsonl"
        # Over half start in one millisecond, which is more than a page of MLflow's.
        starts = [1_700_000_000 * 10**9 + max(number - MANY // 2, 0) * 10**7 for number in range(MANY)]
        spans = [
            {"traceId": f"{first + number:032x}", "spanId": f"{first + number:016x}", "name": "step"}
            | {"startTimeUnixNano": str(start), "endTimeUnixNano": str(start + 1000)}
            for number, start in enumerate(starts)
        ]
        for span in spans[::100]:
            result = {"gen_ai.evaluation.name": "tone", "gen_ai.evaluation.score.label": "polite"}
            attributes = [{"key": key, "value": {"stringValue": text}} for key, text in result.items()]
            span["events"] = [{"name": "gen_ai.evaluation.result", "timeUnixNano": span["endTimeUnixNano"], "attributes": attributes}]
        pulled.write_text(json.dumps({"resourceSpans": [{"scopeSpans": [{"spans": spans}]}]}))
        expected = sorted((span["traceId"], len(span.get("events", []))) for span in spans)
        written = spans

        def last_in_phoenix():
            return fetch(f"{self.in_phoenix}/spans?trace_id={written[-1]['traceId']}")["data"] or None

        for backend in (self.mlflow(self.experiment()), self.phoenix()):
            self.kill_and_resume("spanglish/send/*", "delivered", "send", pulled, "--endpoint", *backend, "--max-batch-bytes", "20000")
            if backend == self.phoenix():
                eventually("Phoenix to store the spans", last_in_phoenix)
            self.kill_and_resume("*.resume", "fetched", "pull", *backend, "-o", pulled)
            for journal in self.folder.glob("spanglish/send/*"):
                journal.unlink()
            requests = map(json.loads, pulled.read_text().splitlines())
            written = [span for it in requests for span in it["resourceSpans"][0]["scopeSpans"][0]["spans"]]
            self.assertEqual(sorted((span["traceId"], len(span.get("events", []))) for span in written), expected)

    def test_an_error_says_what_is_wrong(self):
        mlflow, phoenix, output = self.servers.mlflow, self.servers.phoenix, self.folder / "none.jsonl"
        for source, words in [
            ((f"mlflow={mlflow}", "--experiment-id", "98765"), "has no experiment"),
            ((f"mlflow={mlflow}", "--experiment-id", "shop"), "has no experiment"),
            ((f"phoenix={phoenix}", "--project", "absent"), "has no project"),
            ((f"mlflow={phoenix}", "--experiment-id", "0"), "no MLflow API"),
            ((f"mlflow={mlflow}/elsewhere", "--experiment-id", "0"), "no MLflow API"),
            ((f"phoenix={mlflow}",), "no Phoenix API"),
            ((f"langfuse={phoenix}",), "no Langfuse API"),
        ]:
            run = spanglish("pull", *source, "-o", output)
            self.assertEqual((run.returncode, list(self.folder.iterdir())), (2, []), run.stderr)
            self.assertIn(words, " ".join(run.stderr.replace("│", " ").split()))
        self.assertIn("no traces", self.run_ok("pull", *self.mlflow(self.experiment()), "-o", output))
        self.assertEqual(output.read_bytes(), b"")
