"""Real Phoenix shows the tokens of the true calls, for every capture and bill."""

import json
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

from harness import HERE, eventually, fetch, shared_backends, spanglish, with_own_ids

sys.path.append(str(HERE.parent / "tools"))
import bill
import otlp

# VoltAgent has one span for two calls, with only the second's tokens. Its agent has the sum, which Phoenix leaves out.
ON_MODEL_SPANS = {"voltagent-orders": [305, 19], "voltagent-weather": [92, 12]}


class Bill(unittest.TestCase):
    def test_phoenix_shows_the_true_tokens(self) -> None:
        phoenix = shared_backends().phoenix
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        expected = {}
        for source in bill.inputs():
            if calls := bill.true_calls(source.parent):
                name = source.parent.name
                for path in (source, *source.parent.glob("logs.otlp.json")):
                    (folder / f"{name}-{path.name}").write_text(with_own_ids(path.read_text(), f"bill {name}"))
                spans = otlp.spans((folder / f"{name}-{source.name}").read_text())
                expected[name] = (spans, [sum(call[side] for call in calls) for side in ("input", "output")])
        self.assertGreater(len(expected), 20)
        run = spanglish("send", folder, "--endpoint", f"phoenix={phoenix}", "--header", "x-project-name=bills", "--timeout", "300")
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertIn(f"{len(ON_MODEL_SPANS)} spans with tokens that Phoenix leaves out", run.stderr)

        def stored() -> Any:
            traces = fetch(f"{phoenix}/v1/projects/bills/traces?limit=1000&include_spans=true")["data"]
            is_whole = sum(len(trace["spans"]) for trace in traces) == sum(len(spans) for spans, _ in expected.values())
            return {trace["trace_id"]: trace for trace in traces} if is_whole else None

        traces = eventually("Phoenix to store the spans", stored)
        for name, (spans, tokens) in expected.items():
            with self.subTest(name):
                own = [traces[trace_id] for trace_id in {span["traceId"] for span in spans}]
                shown = [sum(trace[key] for trace in own) for key in ("token_count_prompt", "token_count_completion")]
                self.assertEqual(shown, ON_MODEL_SPANS.get(name, tokens), json.dumps(own)[:500])
