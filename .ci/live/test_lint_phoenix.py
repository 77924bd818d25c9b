"""What the `phoenix` profile says of each capture is held against what real Phoenix stores for it."""

import json
import re
import tempfile
import unittest
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness import CAPTURES, eventually, fetch, shared_backends, spanglish, with_own_ids

SCENARIOS = json.loads((CAPTURES / "scenarios.json").read_bytes())
PROJECT = "lint"

# A claim, whether lint makes it, and whether it is so in Phoenix.
Verdict = tuple[str, bool, bool]


def versions() -> Iterator[tuple[str, str, Any]]:
    """Each capture as it is, and in the GenAI conventions, with what its scenario says."""
    for path in sorted(CAPTURES.glob("*/trace.otlp.json")):
        truth = SCENARIOS[json.loads(path.with_name("about.json").read_bytes())["scenario"]]
        converted = spanglish("convert", path, "--no-config", "--to", "genai", "--format", "json")
        yield path.parent.name, path.read_text(encoding="utf-8"), truth
        yield f"{path.parent.name} as genai", converted.stdout, truth
        if path.parent.name == "pydantic-ai-weather":
            unfinished = converted.stdout.replace("finish_reason", "ending")
            yield f"{path.parent.name} with no finish reason", unfinished, truth


def spans_of(text: str) -> list[Any]:
    scopes = [scope for group in json.loads(text)["resourceSpans"] for scope in group["scopeSpans"]]
    return [span for scope in scopes for span in scope.get("spans", [])]


def is_content(value: Any) -> bool:
    """Phoenix makes an output of a GenAI response's id and model, which is no answer."""
    try:
        parsed = json.loads(value)
    except (TypeError, ValueError):
        return bool(value)
    return not (isinstance(parsed, dict) and parsed and set(parsed) <= {"id", "model"})


def judge_span(sent: Any, stored: Any, findings: list[Any]) -> Iterator[Verdict]:
    found = {(it["rule"], it["attribute"]) for it in findings if it["span_id"] == sent["spanId"]}
    rules, shown, kind = {rule for rule, _ in found}, stored["attributes"], stored["span_kind"]
    own_keys = {item["key"] for item in sent.get("attributes", [])}

    def lists(prefix: str) -> bool:
        return any(key.startswith(prefix) for key in shown)

    says = "other-convention" in rules or ("required-attribute", "openinference.span.kind") in found
    if says or kind != "UNKNOWN":
        yield "a span has no kind", says, kind == "UNKNOWN"
    if "other-convention" in rules:
        return
    for side in ("input", "output"):
        says = bool({("required-attribute", f"{side}.value"), (f"root-{side}", f"{side}.value")} & found)
        # The export makes up an output from a span's own messages, which the trace list does not show.
        is_made_up = side == "output" and "output.value" not in own_keys and kind != "TOOL"
        has_value = is_content(shown.get(f"{side}.value")) and not is_made_up
        if stored["parent_id"] is None:
            if stored["status_code"] != "ERROR" and kind != "EMBEDDING":
                yield f"the root has no {side}", says, not has_value
        elif kind == "LLM" and "openinference.span.kind" not in own_keys and stored["status_code"] != "ERROR":
            # Phoenix shows the system instructions even where it drops the conversation.
            roles = {role for key, role in shown.items() if re.fullmatch(rf"llm\.{side}_messages\.\d+\.message\.role", key)}
            yield f"a translated call has no {side}", says, not (has_value or roles - {"system"})
    has_usage = "llm.token_count.prompt" in shown or "llm.token_count.completion" in shown
    if "missing-usage" in rules or has_usage:
        yield "a call has no usage", "missing-usage" in rules, not has_usage
    if "retriever-documents" in rules or lists("retrieval.documents."):
        yield "a retriever lists no documents", "retriever-documents" in rules, not lists("retrieval.documents.")


def judge_trace(stored: list[Any], tokens: int, findings: list[Any], truth: Any) -> Iterator[Verdict]:
    found = {(it["rule"], it["attribute"]) for it in findings}
    says = ("session-propagation", "session.id") in found
    has_session = any("session.id" in span["attributes"] for span in stored)
    if says or has_session:
        yield "the session is lost", says, not has_session
    if "total" in truth:
        says = any(rule == "double-counted-usage" for rule, _ in found)
        yield "a call is counted twice", says, tokens > truth["total"][0]


class PhoenixProfile(unittest.TestCase):
    maxDiff = None

    def test_lint_says_of_each_capture_what_phoenix_stores(self) -> None:
        phoenix = shared_backends().phoenix
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        cases = [(name, with_own_ids(text, name), truth) for name, text, truth in versions()]
        for name, text, _ in cases:
            (folder / f"{name}.json").write_text(text, encoding="utf-8")
        sending = ("--endpoint", phoenix, "--header", f"x-project-name={PROJECT}", "--timeout", "300")
        run = spanglish("send", folder, "--no-config", *sending)
        self.assertEqual(run.returncode, 0, run.stderr)
        run = spanglish("lint", folder, "--no-config", "--profile", "phoenix", "--format", "json")
        findings = json.loads(run.stdout)["findings"]

        project = f"{phoenix}/v1/projects/{PROJECT}"
        verdicts: list[tuple[str, Verdict]] = []
        traces: dict[str, tuple[str, str, Any, list[Any], list[Any]]] = {}
        for name, text, truth in cases:
            own = [found for found in findings if Path(found["file"]).stem == name]
            sent = {span["spanId"]: span for span in spans_of(text)}
            for trace_id in {span["traceId"] for span in sent.values()}:
                count = sum(span["traceId"] == trace_id for span in sent.values())

                def whole(trace_id: str = trace_id, count: int = count) -> Any:
                    spans = fetch(f"{project}/spans?trace_id={trace_id}&limit=1000")["data"]
                    return spans if len(spans) == count else None

                stored = eventually(f"Phoenix to store {name}", whole)
                if any(span["span_kind"] != "UNKNOWN" for span in stored) or any(it["trace_id"] == trace_id for it in own):
                    traces[trace_id] = (name, text, truth, stored, [it for it in own if it["trace_id"] == trace_id])
        tokens = {it["trace_id"]: it["token_count_prompt"] for it in fetch(f"{project}/traces?limit=1000")["data"]}
        for trace_id, (name, text, truth, stored, own) in traces.items():
            sent = {span["spanId"]: span for span in spans_of(text)}
            verdicts += [(name, it) for it in judge_trace(stored, tokens[trace_id], own, truth)]
            for span in stored:
                judged = judge_span(sent[span["context"]["span_id"]], span, own)
                verdicts += [(f"{name}, {span['name']}", it) for it in judged]

        wrong = [f"{place}: lint {'says' if says else 'misses'} that {claim}" for place, (claim, says, is_so) in verdicts if says != is_so]
        self.assertEqual(wrong, [])
        agreed = Counter((claim, is_so) for _, (claim, _, is_so) in verdicts)
        print(f"lint and Phoenix agree on {len(verdicts)} claims about {len(traces)} traces")
        for claim, _ in list(agreed):
            self.assertTrue(agreed[claim, True] and agreed[claim, False], f"never both so and not so: {claim}")
