"""Real Phoenix shows the tokens of the true calls, for every capture and bill."""

import hashlib
import json
import re
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

from harness import HERE, eventually, fetch, shared_backends, spanglish

sys.path.append(str(HERE.parent / "tools"))
import bill
import otlp


def with_own_ids(text: str, salt: str) -> str:
    """Phoenix ignores a span whose id it has seen, and other tests send these spans too."""

    def replace(match: re.Match[str]) -> str:
        return match[1] + hashlib.sha256((salt + match[2]).encode()).hexdigest()[: len(match[2])]

    return re.sub(r'("(?:traceId|spanId|parentSpanId)":\s*")(?!0+")([0-9a-fA-F]+)', replace, text)


class Bill(unittest.TestCase):
    def test_phoenix_shows_the_true_tokens(self) -> None:
        phoenix = shared_backends().phoenix
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        expected = {}
        for source in bill.inputs():
            if calls := bill.true_calls(source.parent):
                name = source.parent.name
                for path in (source, *source.parent.glob("logs.otlp.json")):
                    (folder / f"{name}-{path.name}").write_text(with_own_ids(path.read_text(), name))
                spans = otlp.spans((folder / f"{name}-{source.name}").read_text())
                expected[name] = (spans, [sum(call[side] for call in calls) for side in ("input", "output")])
        self.assertGreater(len(expected), 20)
        run = spanglish("send", folder, "--endpoint", f"phoenix={phoenix}", "--header", "x-project-name=bills", "--timeout", "300")
        self.assertEqual(run.returncode, 0, run.stderr)

        def stored() -> Any:
            traces = fetch(f"{phoenix}/v1/projects/bills/traces?limit=1000&include_spans=true")["data"]
            is_whole = sum(len(trace["spans"]) for trace in traces) == sum(len(spans) for spans, _ in expected.values())
            return {trace["trace_id"]: trace for trace in traces} if is_whole else None

        traces = eventually("Phoenix to store the spans", stored)
        for name, (spans, tokens) in expected.items():
            with self.subTest(name):
                own = [traces[trace_id] for trace_id in {span["traceId"] for span in spans}]
                shown = [sum(trace[key] for trace in own) for key in ("token_count_prompt", "token_count_completion")]
                self.assertEqual(shown, tokens, json.dumps(own)[:500])
