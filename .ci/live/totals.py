"""Reads back what MLflow and Phoenix show for the trace of chat.py or chat.cjs."""

import json
from typing import Any

from harness import eventually, fetch, shared_backends

SPANS = 4
TOKENS = [57 + 92, 17 + 12]
IN_MLFLOW = {"state": "OK", "question": "How is the weather?", "answer": "Overcast.", "session": "live", "tokens": TOKENS}


def in_mlflow(trace_id: str, spans: int = SPANS) -> dict[str, Any]:
    def stored() -> Any:
        trace = fetch(f"{shared_backends().mlflow}/api/3.0/mlflow/traces/get?allow_partial=true&trace_id=tr-{trace_id}")["trace"]
        return trace["trace_info"] if len(trace.get("spans", ())) == spans else None

    info = eventually("MLflow to store the spans", stored)
    usage = json.loads(info["trace_metadata"]["mlflow.trace.tokenUsage"])
    return {
        "state": info["state"],
        "question": info["request_preview"],
        "answer": info["response_preview"],
        "session": info["trace_metadata"]["mlflow.trace.session"],
        "tokens": [usage["input_tokens"], usage["output_tokens"]],
    }


def tokens_in_phoenix(trace_id: str, project: str) -> list[int]:
    def stored() -> Any:
        traces = fetch(f"{shared_backends().phoenix}/v1/projects/{project}/traces?include_spans=true")["data"]
        return next((trace for trace in traces if trace["trace_id"] == trace_id and len(trace["spans"]) == SPANS), None)

    trace = eventually("Phoenix to store the spans", stored)
    return [trace["token_count_prompt"], trace["token_count_completion"]]
