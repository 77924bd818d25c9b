#!/usr/bin/env python3
"""Look for quadratic work, on traces that are each large in just one way.

    growth.py BINARY [SHAPE...]

Each shape is run at two sizes, ten times apart. A cell of the table has how many times longer the
larger took, then its peak memory against its size. Quadratic work shows as about 100 times the time.
"""

import json
import math
import sys
import tempfile
from collections.abc import Callable, Iterator
from multiprocessing import Process
from pathlib import Path
from typing import Any

from compare import run, table

Json = dict[str, Any]
Shape = Callable[[int], Iterator[Json]]

START = 1_790_000_000 * 10**9
CHAT = {"gen_ai.operation.name": "chat", "gen_ai.provider.name": "openai", "gen_ai.request.model": "gpt-4o"}
USAGE = {"gen_ai.usage.input_tokens": 100, "gen_ai.usage.output_tokens": 20}
AGENT = {"gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": "coder"}
TARGETS = ("mlflow", "genai", "openinference", "databricks", "langfuse")
COMMANDS = {target: ["convert", "--to", target] for target in TARGETS} | {"lint": ["lint"]}
SHAPES: dict[str, Shape] = {}


def shape(function: Shape) -> Shape:
    SHAPES[function.__name__.replace("_", "-")] = function
    return function


def listed(attributes: Json) -> list[Json]:
    def value(item: object) -> Json:
        if isinstance(item, int):
            return {"intValue": str(item)}
        return {"stringValue": item if isinstance(item, str) else json.dumps(item, separators=(",", ":"))}

    return [{"key": key, "value": value(item)} for key, item in attributes.items()]


def request(number: int, parent: int, attributes: Json, at: int | None = None, resource: Json | None = None, **more: object) -> Json:
    """One span. Unless `at` says otherwise, it runs after the one before it."""
    start = START + (number if at is None else at) * 10**7
    ids = {"traceId": "a9" * 16, "spanId": f"{number:016x}", "parentSpanId": f"{parent:016x}" if parent else ""}
    span = {**ids, "name": "step", "startTimeUnixNano": str(start), "endTimeUnixNano": str(start + 5 * 10**6), "attributes": listed(attributes), **more}
    return {"resourceSpans": [{"resource": {"attributes": listed(resource or {})}, "scopeSpans": [{"scope": {"name": "agent"}, "spans": [span]}]}]}


def turns(scale: int) -> Iterator[tuple[int, str, Json, str]]:
    """The tool calls of an agent. Scale 10 is 400 of them."""
    for n in range(round(400 * math.sqrt(scale / 10))):
        yield n + 2, f"c{n}", {"path": f"src/{n}.py"}, f"def f(x):\n    return x + {n:04}\n" * 20


@shape
def agent_history(scale: int) -> Iterator[Json]:
    history: list[Json] = [{"role": "user", "parts": [{"type": "text", "content": "Fix the failing test."}]}]
    for number, call_id, arguments, result in turns(scale):
        answer = {"role": "assistant", "parts": [{"type": "tool_call", "id": call_id, "name": "read", "arguments": arguments}]}
        yield request(number, 1, CHAT | USAGE | {"gen_ai.input.messages": history, "gen_ai.output.messages": [answer]})
        history += [answer, {"role": "tool", "parts": [{"type": "tool_call_response", "id": call_id, "response": result}]}]
    yield request(1, 0, AGENT)


@shape
def agent_requests(scale: int) -> Iterator[Json]:
    history: list[Json] = [{"role": "user", "content": "Fix the failing test."}]
    for number, call_id, arguments, result in turns(scale):
        call = {"id": call_id, "type": "function", "function": {"name": "read", "arguments": json.dumps(arguments)}}
        answer = {"role": "assistant", "tool_calls": [call]}
        sent, received = {"model": "gpt-4o", "messages": history}, {"choices": [{"message": answer}]}
        yield request(number, 1, {"mlflow.spanType": '"CHAT_MODEL"', "mlflow.spanInputs": sent, "mlflow.spanOutputs": received})
        history += [answer, {"role": "tool", "tool_call_id": call_id, "content": result}]
    yield request(1, 0, AGENT)


@shape
def response_items(scale: int) -> Iterator[Json]:
    items = [{"type": "message", "role": "assistant", "content": [{"type": "output_text", "text": f"t{n}"}]} for n in range(5000 * scale)]
    yield request(1, 0, CHAT | {"gen_ai.output.messages": items})


@shape
def tool_calls(scale: int) -> Iterator[Json]:
    calls = [{"type": "function_call", "call_id": f"c{n}", "name": f"f{n}", "arguments": "{}"} for n in range(2500 * scale)]
    results = [{"type": "function_call_output", "call_id": f"c{n}", "output": "done"} for n in range(2500 * scale)]
    yield request(1, 0, CHAT | {"gen_ai.input.messages": calls + results})


@shape
def stream_chunks(scale: int) -> Iterator[Json]:
    chunks = [{"object": "chat.completion.chunk", "choices": [{"index": 0, "delta": {"content": f"t{n} "}}]} for n in range(5000 * scale)]
    yield request(1, 0, {"openinference.span.kind": "LLM", "output.value": chunks})


@shape
def indexed_messages(scale: int) -> Iterator[Json]:
    fields = {f"llm.input_messages.{n}.message.{key}": text for n in range(2500 * scale) for key, text in (("role", "user"), ("content", f"t{n}"))}
    yield request(1, 0, {"openinference.span.kind": "LLM"} | fields)


@shape
def documents(scale: int) -> Iterator[Json]:
    found = [{"id": f"d{n}", "content": f"text {n}", "score": 0.5} for n in range(5000 * scale)]
    yield request(1, 0, {"gen_ai.operation.name": "retrieval", "gen_ai.retrieval.documents": found})


@shape
def tool_definitions(scale: int) -> Iterator[Json]:
    tools = [{"type": "function", "name": f"f{n}", "parameters": {"type": "object"}} for n in range(5000 * scale)]
    yield request(1, 0, CHAT | {"gen_ai.tool.definitions": tools})


@shape
def wide_payload(scale: int) -> Iterator[Json]:
    members = {f"key{n}": f"text {n}" for n in range(10_000 * scale)}
    yield request(1, 0, {"openinference.span.kind": "CHAIN", "input.value": members, "metadata": members})


@shape
def attributes(scale: int) -> Iterator[Json]:
    yield request(1, 0, CHAT | {f"{space}.key{n}": f"text {n}" for n in range(2500 * scale) for space in ("app", "gen_ai")})


@shape
def events(scale: int) -> Iterator[Json]:
    said = [{"name": "gen_ai.user.message", "attributes": listed({"content": f"t{n}"})} for n in range(5000 * scale)]
    yield request(1, 0, CHAT, events=said)


@shape
def log_records(scale: int) -> Iterator[Json]:
    yield request(1, 0, CHAT)
    ids = {"traceId": "a9" * 16, "spanId": f"{1:016x}", "timeUnixNano": str(START), "eventName": "gen_ai.user.message"}
    records = [ids | {"body": {"kvlistValue": {"values": listed({"content": f"t{n}"})}}} for n in range(2500 * scale)]
    yield {"resourceLogs": [{"scopeLogs": [{"logRecords": records}]}]}


@shape
def parallel_calls(scale: int) -> Iterator[Json]:
    yield request(1, 0, AGENT)
    yield from (request(n + 2, 1, CHAT | USAGE, at=1) for n in range(2000 * scale))


@shape
def nested_calls(scale: int) -> Iterator[Json]:
    return (request(n + 1, n, (CHAT if n % 2 else AGENT) | USAGE) for n in range(2000 * scale))


@shape
def orphans(scale: int) -> Iterator[Json]:
    return (request(n + 1, n + 10**9, CHAT | USAGE) for n in range(2000 * scale))


@shape
def repeated_ids(scale: int) -> Iterator[Json]:
    return (request(1, 0, CHAT | USAGE, at=n) for n in range(2000 * scale))


@shape
def resources(scale: int) -> Iterator[Json]:
    yield request(1, 0, AGENT)
    yield from (request(n + 2, 1, CHAT | USAGE, resource={"process.pid": n}) for n in range(2000 * scale))


def write(name: str, scale: int, path: Path) -> None:
    with path.open("w") as out:
        out.writelines(f"{json.dumps(line)}\n" for line in SHAPES[name](scale))


def row(binary: str, name: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        paths = {scale: Path(folder, f"{scale}.jsonl") for scale in (1, 10)}
        for scale, path in paths.items():
            # A child's peak memory starts at its parent's, so this process must stay small.
            writer = Process(target=write, args=(name, scale, path))
            writer.start()
            writer.join()
        megabytes = paths[10].stat().st_size / 1e6
        costs = [[run([binary, "--quiet", *more, path]) for path in paths.values()] for more in COMMANDS.values()]
    return [f"{name}, {megabytes:.0f} MB", *(f"{b.seconds / a.seconds:.0f}; {b.megabytes / megabytes:.1f}" for a, b in costs)]


if __name__ == "__main__":
    if len(sys.argv) < 2 or set(sys.argv[2:]) - set(SHAPES):
        sys.exit(f"{__doc__}\nThe shapes are {', '.join(SHAPES)}.")
    table(("Shape", *COMMANDS), (row(sys.argv[1], name) for name in sys.argv[2:] or SHAPES))
