#!/usr/bin/env python3
"""Write a dump that is unlike the ordinary one to standard output, as OTLP JSON Lines.

    make_shape.py agent CALLS       one trace, each of whose calls sends the whole history again (400 calls are 73 MB)
    make_shape.py parallel CALLS    one trace of calls that all run at once, each recorded by two instrumentations
    make_shape.py tiny SPANS        model calls with usage and no messages, four to a trace
    make_shape.py http TRACES       traces of twenty HTTP and database spans and one model call
    make_shape.py images CALLS      calls that each carry an inline image of 1 MB
"""

import base64
import json
import random
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby, islice

Attributes = Mapping[str, str | int]
Row = tuple[str, dict[str, object]]  # a scope's name and a span
START = 1_790_000_000 * 10**9
CHAT: Attributes = {"gen_ai.operation.name": "chat", "gen_ai.provider.name": "openai", "gen_ai.request.model": "gpt-4o"}
AGENT: Attributes = {"gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": "coder"}
rng = random.Random(1)


def text(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def span(trace: int, number: int, name: str, attributes: Attributes, milliseconds: tuple[int, int]) -> dict[str, object]:
    """Span 1 is its trace's root, and the parent of all others."""
    return {
        "traceId": f"{trace + 1:032x}",
        "spanId": f"{trace:08x}{number:08x}",
        "parentSpanId": f"{trace:08x}{1:08x}" if number > 1 else "",
        "name": name,
        "kind": 1,
        "startTimeUnixNano": str(START + milliseconds[0] * 10**6),
        "endTimeUnixNano": str(START + milliseconds[1] * 10**6),
        "attributes": [{"key": k, "value": {"intValue" if isinstance(v, int) else "stringValue": str(v)}} for k, v in attributes.items()],
    }


def message(role: str, *parts: Mapping[str, object], **more: str) -> str:
    return text({"role": role, "parts": parts, **more})


def words(content: str) -> Mapping[str, object]:
    return {"type": "text", "content": content}


def usage(input_tokens: int, output_tokens: int) -> Attributes:
    return {**CHAT, "gen_ai.usage.input_tokens": input_tokens, "gen_ai.usage.output_tokens": output_tokens}


def chat(history: Iterable[str], answer: str, input_tokens: int) -> Attributes:
    return {**usage(input_tokens, 20), "gen_ai.input.messages": f"[{','.join(history)}]", "gen_ai.output.messages": f"[{answer}]"}


def agent(calls: int) -> Iterator[Row]:
    history = [message("user", words("Fix the failing test."))]
    for n in range(calls):
        call = {"type": "tool_call", "id": f"c{n}", "name": "read", "arguments": {"path": f"src/{n}.py"}}
        attributes = chat(history, message("assistant", call, finish_reason="tool_call"), 100 + 200 * n)
        yield "agent", span(0, n + 2, "chat gpt-4o", attributes, (n * 10, n * 10 + 5))
        result = {"type": "tool_call_response", "id": f"c{n}", "response": f"def f(x):\n    return x + {n:04}\n" * 20}
        history += [message("assistant", call), message("tool", result)]
    yield "agent", span(0, 1, "invoke_agent coder", AGENT, (0, calls * 10))


def parallel(calls: int) -> Iterator[Row]:
    for copy, scope in enumerate(("framework", "client")):
        for n in range(calls):
            answer = message("assistant", words(f"Page {n} is fine."), finish_reason="stop")
            attributes = chat([message("user", words(f"Review page {n}."))], answer, 100 + n % 50)
            yield scope, span(0, 2 * n + copy + 2, "chat gpt-4o", attributes, (1, 999))
    yield "framework", span(0, 1, "invoke_agent coder", AGENT, (0, 1000))


def tiny(spans: int) -> Iterator[Row]:
    for n in range(spans):
        trace, place = divmod(n, 4)
        if place == 3:
            yield "app", span(trace, 1, "invoke_agent coder", AGENT, (0, 30))
        else:
            yield "app", span(trace, place + 2, "chat gpt-4o", usage(rng.randrange(999), 20), (place * 10, place * 10 + 5))


def http(traces: int) -> Iterator[Row]:
    for trace in range(traces):
        request: Attributes = {
            "http.request.method": "GET",
            "url.full": f"http://stock.example/items/{trace}?fields=name,price",
            "server.address": "stock.example",
            "http.response.status_code": 200,
            "user_agent.original": "python-httpx/0.28.1",
        }
        query: Attributes = {"db.system.name": "postgresql", "db.namespace": "shop", "db.query.text": "SELECT * FROM orders WHERE id = $1"}
        for n in range(19):
            yield "app", span(trace, n + 3, *(("GET", request) if n % 2 else ("SELECT orders", query)), (n, n + 1))
        answer = message("assistant", words("It has been shipped."), finish_reason="stop")
        yield "app", span(trace, 2, "chat gpt-4o", chat([message("user", words(f"Where is order {trace}?"))], answer, 80), (20, 29))
        yield "app", span(trace, 1, "GET /orders", request, (0, 30))


def images(calls: int) -> Iterator[Row]:
    for trace in range(calls):
        image = {"type": "blob", "modality": "image", "mime_type": "image/png", "content": base64.b64encode(rng.randbytes(750_000)).decode()}
        answer = message("assistant", words("A receipt."), finish_reason="stop")
        yield "app", span(trace, 1, "chat gpt-4o", chat([message("user", words("What is this?"), image)], answer, 900), (0, 10))


# Each shape, and the number of spans on one line of its dump.
SHAPES: dict[str, tuple[Callable[[int], Iterator[Row]], int]] = {
    "agent": (agent, 1),
    "parallel": (parallel, 512),
    "tiny": (tiny, 512),
    "http": (http, 512),
    "images": (images, 1),
}


def main(name: str, size: str) -> None:
    shape, batch_size = SHAPES[name]
    rows = shape(int(size))
    while batch := list(islice(rows, batch_size)):
        scopes = [{"scope": {"name": scope}, "spans": [row[1] for row in group]} for scope, group in groupby(batch, lambda row: row[0])]
        print(text({"resourceSpans": [{"resource": {}, "scopeSpans": scopes}]}))


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in SHAPES:
        sys.exit(__doc__)
    main(*sys.argv[1:])
