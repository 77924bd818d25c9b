#!/usr/bin/env python3
"""Check what must hold beyond one conversion to one target.

    pip install mlflow==3.18.2 httpx jsonschema
    check_convert.py BINARY

Three targets at once, and a detour through `genai --drop-source`, must keep every fact of the
captures. MLflow must load both versions of Trace JSON. Exits 1 if not.
"""

import json
import subprocess
import sys

sys.dont_write_bytecode = True
import mlflow_ingest  # noqa: F401 - it switches off MLflow's telemetry before MLflow is imported
from mlflow.entities import Trace
from score import CAPTURES, score_binary

THREE_TARGETS = "--to genai,mlflow,openinference"
ROUTES = [
    ("genai", [THREE_TARGETS]),
    ("mlflow", [THREE_TARGETS]),
    ("openinference", [THREE_TARGETS]),
    ("mlflow", ["--to genai --drop-source", "--to mlflow"]),
]


def keeps_facts(binary: str, target: str, route: list[str]) -> bool:
    print(", then ".join(route))
    kept, total = score_binary(binary, target, CAPTURES, route)
    return kept == total


def loads_trace_json(binary: str, version: int) -> bool:
    scenarios = json.loads((CAPTURES / "scenarios.json").read_text(encoding="utf-8"))
    paths = sorted([*CAPTURES.glob("*/trace.otlp.json"), *CAPTURES.glob("*/trace.mlflow.json")])
    loaded = 0
    for path in paths:
        options = ["--to", "mlflow", "--format", "mlflow-trace", "--mlflow-schema", str(version), "--quiet"]
        text = subprocess.check_output([binary, "convert", path, *options], encoding="utf-8")
        trace, written = Trace.from_json(text), json.loads(text)["data"]["spans"]
        question = scenarios[json.loads(path.with_name("about.json").read_text(encoding="utf-8"))["scenario"]]["question"]
        is_whole = [span.name for span in trace.data.spans] == [span["name"] for span in written]
        is_asked = question in json.dumps([span.inputs for span in trace.data.spans], ensure_ascii=False)
        if is_whole and (is_asked or question not in text):
            loaded += 1
        else:
            print(f"{path.relative_to(CAPTURES)}: MLflow does not see what was written")
    print(f"Trace JSON version {version}: MLflow loads {loaded} of {len(paths)}")
    return 0 < loaded == len(paths)


def main(binary: str) -> int:
    results = [keeps_facts(binary, target, route) for target, route in ROUTES]
    results += [loads_trace_json(binary, version) for version in (2, 3)]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
