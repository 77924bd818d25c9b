#!/usr/bin/env python3
"""Hold lint's findings against the official JSON schemas and against real MLflow.

    pip install mlflow==3.18.2 httpx jsonschema
    GENAI_SCHEMAS=FOLDER check_lint.py BINARY

FOLDER holds gen-ai-input-messages.json and the other schemas of the GenAI conventions v1.41.1.
Without it, only MLflow is asked.
Prints each disagreement, then the counts. Exits 1 if there is one.
"""

import copy
import json
import os
import re
import subprocess
import sys
import tempfile
from base64 import b64decode
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

sys.dont_write_bytecode = True
import otlp
from jsonschema import Draft202012Validator
from mlflow_ingest import Mlflow

Json = dict[str, Any]

TESTDATA = Path(__file__).resolve().parents[2] / "testdata"
SCHEMA_KEYS = ("input.messages", "output.messages", "system_instructions", "tool.definitions")
TARGETS = ("genai", "mlflow", "databricks", "openinference")


class Check:
    """Runs the binary, and counts where it agrees with an authority."""

    def __init__(self, binary: str) -> None:
        self.binary = binary
        self.agreed: Counter[tuple[str, bool]] = Counter()
        self.disagreed = 0

    def run(self, args: list[str], text: str = "") -> str:
        command = [self.binary, *args, "--quiet"]
        done = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=False)
        if done.returncode not in (0, 1):
            sys.exit(f"{' '.join(args)}: {done.stderr}")
        return done.stdout

    def lint(self, text: str, profile: str) -> list[Json]:
        report = self.run(["lint", "-", "--no-config", "--format", "json", "--profile", profile], text)
        return list(json.loads(report)["findings"])

    def versions(self, folder: Path, targets: tuple[str, ...]) -> Iterator[tuple[str, str]]:
        """Each of a capture's OTLP/JSON files as it is, and the capture converted to each target."""
        for path in sorted(folder.glob("*.otlp.json")):
            if path.name != "logs.otlp.json":
                yield f"{folder.name}/{path.name}", path.read_text(encoding="utf-8")
        files = [str(path) for name in ("trace", "logs") for path in folder.glob(f"{name}.otlp.json")]
        for target in targets:
            yield f"{folder.name} as {target}", self.run(["convert", *files, "--to", target])

    def compare(self, claim: str, place: str, *, lint_says: bool, is_so: bool) -> None:
        if lint_says == is_so:
            self.agreed[claim, is_so] += 1
        else:
            self.disagreed += 1
            print(f"{place}: lint {'says' if lint_says else 'misses'} that {claim}")


def fired(findings: list[Json], rules: set[str], span: str | None = None, key: str | None = None) -> bool:
    return any(
        found["rule"] in rules and span in (None, found["span_id"]) and key in (None, found["attribute"])
        for found in findings
    )


def damaged(value: Any) -> Iterator[Any]:
    """A JSON value with one member dropped or one value of another type, in every way."""
    yield from (7, None, "text", {}, [])
    if isinstance(value, dict):
        for key in value:
            yield {name: item for name, item in value.items() if name != key}
            yield from ({**value, key: other} for other in damaged(value[key]))
    elif isinstance(value, list) and value:
        yield from ([*value[:-1], other] for other in damaged(value[-1]))


def request(values: list[tuple[str, str]]) -> str:
    """OTLP/JSON with a chat span for each attribute. A span's id is its position, from 1."""
    spans = [
        {
            "traceId": f"{number:032x}",
            "spanId": f"{number:016x}",
            "name": "chat",
            "attributes": [
                {"key": "gen_ai.operation.name", "value": {"stringValue": "chat"}},
                {"key": key, "value": {"stringValue": text}},
            ],
        }
        for number, (key, text) in enumerate(values, 1)
    ]
    return json.dumps({"resourceSpans": [{"scopeSpans": [{"spans": spans}]}]})


def newest(schema: Json) -> Json:
    """The successor of v1.41.1 makes two members optional, and lint accepts what either version allows."""
    for name, member in (("OutputMessage", "finish_reason"), ("RetrievalDocument", "score")):
        if definition := schema.get("$defs", {}).get(name):
            definition["required"].remove(member)
            definition["properties"][member] = {"anyOf": [definition["properties"][member], {"type": "null"}]}
    return schema


def check_schemas(check: Check, captures: list[Path], schemas: Path) -> None:
    validators = {
        f"gen_ai.{key}": Draft202012Validator(newest(json.loads((schemas / f"gen-ai-{re.sub('[._]', '-', key)}.json").read_text())))
        for key in SCHEMA_KEYS
    }
    seen: set[tuple[str, str]] = set()

    def compare(name: str, text: str) -> Iterator[tuple[str, Any]]:
        findings = check.lint(text, "genai")
        reported = {(f["span_id"], f["attribute"]) for f in findings if f["rule"] in ("message-schema", "invalid-json")}
        foreign = {f["span_id"] for f in findings if f["rule"] == "other-convention"}
        for span in otlp.spans(text):
            for key, raw in otlp.attributes(span).items():
                if key not in validators:
                    continue
                value = otlp.parsed(raw)
                yield key, value
                if span["spanId"] not in foreign:
                    check.compare(
                        "a value breaks its schema",
                        f"{name}, {key} = {json.dumps(value)[:200]}",
                        lint_says=(span["spanId"], key) in reported,
                        is_so=not validators[key].is_valid(value),
                    )

    for folder in captures:
        for name, text in check.versions(folder, TARGETS):
            seen |= {(key, json.dumps(value)) for key, value in compare(name, text)}
    # Spans in other conventions draw one finding only, so every value is also tried on a chat span.
    worse = {(key, json.dumps(other)) for key, text in seen for other in damaged(json.loads(text))}
    list(compare("on a chat span", request(sorted(seen | worse))))


def is_blank(value: Any) -> bool:
    return otlp.parsed(value) in (None, "", {})


def check_stored(check: Check, name: str, text: str, stored: Json, truth: Json) -> None:
    """Compares the findings on one trace with what MLflow stored for it."""
    findings, metadata = check.lint(text, "mlflow"), stored["info"].get("trace_metadata", {})
    for span in stored["data"]["spans"]:
        id_, place = b64decode(span["span_id"]).hex(), f"{name}, {span['name']}"
        shown = {key: otlp.parsed(value) for key, value in span["attributes"].items()}
        span_type, output = shown.get("mlflow.spanType"), shown.get("mlflow.spanOutputs")
        is_foreign = fired(findings, {"other-convention"}, id_)
        is_untyped = is_foreign or fired(findings, {"required-attribute"}, id_, "mlflow.spanType")
        if is_untyped or span_type not in (None, "UNKNOWN"):
            check.compare("a span has no type", place, lint_says=is_untyped, is_so=span_type in (None, "UNKNOWN"))
        for rule, key in (("root-input", "mlflow.spanInputs"), ("root-output", "mlflow.spanOutputs")):
            if not span["parent_span_id"] and not is_foreign:
                says = fired(findings, {rule}, id_)
                check.compare(f"the root has no {key}", place, lint_says=says, is_so=is_blank(shown.get(key)))
        for key in ("mlflow.spanInputs", "mlflow.spanOutputs", "mlflow.llm.model"):
            if fired(findings, {"untranslated-attribute"}, id_, key):
                check.compare("a value is not translated", place, lint_says=True, is_so=is_blank(shown.get(key)))
        has_usage, says = "mlflow.chat.tokenUsage" in shown, fired(findings, {"missing-usage"}, id_)
        if says or has_usage:
            check.compare("a call has no usage", place, lint_says=says, is_so=not has_usage)
        if span_type == "RETRIEVER":
            is_listed = isinstance(output, list) and all(isinstance(d, dict) and "page_content" in d for d in output)
            says = fired(findings, {"retriever-documents"}, id_)
            check.compare("a retriever lists no documents", place, lint_says=says, is_so=not is_listed)

    if truth["session"] in text:
        says = fired(findings, {"session-propagation"}, key="session.id")
        says |= fired(findings, {"ignored-attribute"}, key="mlflow.trace.session")
        is_lost = "mlflow.trace.session" not in metadata
        # A span in another convention draws one finding, for all that MLflow does not read of it.
        stating = [span["spanId"] for span in otlp.spans(text) if truth["session"] in json.dumps(span)]
        says |= is_lost and any(fired(findings, {"other-convention"}, id_) for id_ in stating)
        check.compare("the session is lost", name, lint_says=says, is_so=is_lost)
    if '"mlflow.user"' in text:
        says = fired(findings, {"ignored-attribute"}, key="mlflow.user")
        check.compare("the user is lost", name, lint_says=says, is_so="mlflow.trace.user" not in metadata)
    if "total" in truth:
        counted = json.loads(metadata.get("mlflow.trace.tokenUsage", "{}")).get("input_tokens", 0)
        says = fired(findings, {"double-counted-usage"})
        check.compare("a call is counted twice", name, lint_says=says, is_so=counted > truth["total"][0])


def with_faults(text: str) -> Iterator[tuple[str, str]]:
    """A trace that was converted for MLflow, with the faults that no capture has."""
    original = json.loads(text)

    def changed() -> tuple[Json, list[list[Json]]]:
        trace = copy.deepcopy(original)
        return trace, [scope["spans"] for resource in trace["resourceSpans"] for scope in resource["scopeSpans"]]

    def drop(span: Json, *keys: str) -> None:
        span["attributes"] = [item for item in span.get("attributes", []) if item["key"] not in keys]

    trace, groups = changed()
    for span in (span for spans in groups for span in spans):
        drop(span, "session.id", "gen_ai.conversation.id", "user.id")
    yield "with only ignored keys", json.dumps(trace)

    trace, groups = changed()
    for spans in groups:
        calls = [span for span in spans if otlp.attributes(span).get("gen_ai.operation.name") == "chat"]
        copies = [{**call, "spanId": call["spanId"][::-1]} for call in calls]
        trace["resourceSpans"][0]["scopeSpans"].append({"scope": {"name": "another.instrumentation"}, "spans": copies})
        for root in (span for span in spans if not span.get("parentSpanId")):
            drop(root, "mlflow.chat.tokenUsage", "mlflow.span.chat_usage")
    yield "with each call recorded twice", json.dumps(trace)


def check_mlflow(check: Check, captures: list[Path]) -> None:
    scenarios = json.loads((TESTDATA / "captures/scenarios.json").read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as scratch:
        mlflow, path = Mlflow(scratch), Path(scratch, "trace.json")
        for folder in captures:
            truth = scenarios[json.loads((folder / "about.json").read_text(encoding="utf-8"))["scenario"]]
            versions = list(check.versions(folder, ("genai", "mlflow")))
            if folder.name == "genai-openai-latest-weather":
                versions += [(f"{folder.name} {fault}", text) for fault, text in with_faults(versions[-1][1])]
            for name, text in versions:
                path.write_text(text, encoding="utf-8")
                (stored,) = mlflow.ingest(path)
                check_stored(check, name, text, stored, truth)


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    check = Check(sys.argv[1])
    captures = sorted(path.parent for path in TESTDATA.glob("captures/*/trace.otlp.json"))
    if schemas := os.environ.get("GENAI_SCHEMAS"):
        check_schemas(check, captures, Path(schemas))
    check_mlflow(check, captures)
    claims = sorted({claim for claim, _ in check.agreed})
    for claim in claims:
        print(f"{claim}: agreed {check.agreed[claim, True]} times that it is so, {check.agreed[claim, False]} that not")
    untried = [claim for claim in claims if not check.agreed[claim, True]]
    print(f"lint: {check.disagreed} disagreements, {len(untried)} claims that never came true")
    return int(bool(check.disagreed or untried or not claims))


if __name__ == "__main__":
    sys.exit(main())
