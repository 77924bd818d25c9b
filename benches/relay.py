#!/usr/bin/env python3
"""Time the relay, which stores and converts, beside Rotel, which only forwards. Or watch its memory for ten minutes.

    relay.py BINARY ROTEL_AGENT rate [SECONDS]
    relay.py BINARY ROTEL_AGENT soak [SECONDS]

Clients, program and backend share this machine and talk protobuf by HTTP on loopback. It needs Linux.
"""

import base64
import gzip
import itertools
import json
import os
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import make_dump
from compare import table
from google.protobuf.json_format import ParseDict
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

CLIENTS = 8
ROUNDS = 3
SOAK_SPANS_PER_SECOND = 10_000
# Every trace id starts with these bytes, so the backend counts spans without decoding them. The pass through the dump follows.
MARK = bytes.fromhex("0a10") + b"\xfeSPN"
FIRST_PASS = MARK + bytes(4)
Program = Callable[[int, str, str], list[str]]


def requests() -> list[bytes]:
    """The 10 MB dump in batches of 512 spans, with traces that straddle them."""

    def as_base64(match: re.Match[str]) -> str:
        raw = bytes.fromhex(match[2])
        return match[1] + base64.b64encode(FIRST_PASS[2:] + raw[8:] if len(raw) == 16 else raw).decode()

    rows = list(make_dump.interleaved(10_000_000))
    lines = (make_dump.line(rows[start : start + 512]) for start in range(0, len(rows), 512))
    documents = (json.loads(re.sub(r'("(?:traceId|spanId|parentSpanId)":")([0-9a-f]+)', as_base64, line)) for line in lines)
    return [ParseDict(document, ExportTraceServiceRequest(), ignore_unknown_fields=True).SerializeToString() for document in documents]


class Backend(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    spans = 0
    lock = threading.Lock()

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["content-length"]))
        count = (gzip.decompress(body) if self.headers["content-encoding"] == "gzip" else body).count(MARK)
        with Backend.lock:
            Backend.spans += count
        self.wfile.write(b"HTTP/1.1 200 OK\r\ncontent-type: application/x-protobuf\r\ncontent-length: 0\r\n\r\n")


@contextmanager
def started(program: Program) -> Iterator[tuple[int, int]]:
    """Runs a program before a new backend, and gives its port and process id."""
    backend, Backend.spans = ThreadingHTTPServer(("127.0.0.1", 0), Backend), 0
    threading.Thread(target=backend.serve_forever, daemon=True).start()
    port = free_port()
    with backend, tempfile.TemporaryDirectory() as state:
        process = subprocess.Popen(program(port, f"http://127.0.0.1:{backend.server_port}", state), env={}, stdout=subprocess.DEVNULL)
        try:
            while process.poll() is None:
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            yield port, process.pid
        finally:
            process.kill()
            process.wait()
            backend.shutdown()


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as held:
        return int(held.getsockname()[1])


def load(port: int, bodies: list[bytes], seconds: float, spans_per_second: float = float("inf")) -> None:
    """Sends for so long, and returns once the backend has every span that was acknowledged."""
    numbers, begun, counts = itertools.count(), time.monotonic(), [body.count(MARK) for body in bodies]
    acknowledged: list[int] = []

    def client() -> None:
        connection = HTTPConnection("127.0.0.1", port)
        # Whole passes only, so that every trace gets its root.
        for number in numbers:
            rounds, index = divmod(number, len(bodies))
            if is_too_late.setdefault(rounds, time.monotonic() - begun > seconds):
                return
            time.sleep(max(0, begun + number * 512 / spans_per_second - time.monotonic()))
            body = bodies[index].replace(FIRST_PASS, MARK + rounds.to_bytes(4))
            while (status := post(connection, body)) in (429, 503):
                time.sleep(0.05)
            if status != 200:
                raise RuntimeError(f"a request got {status}")
            acknowledged.append(counts[index])

    is_too_late: dict[int, bool] = {}
    clients = [threading.Thread(target=client) for _ in range(CLIENTS)]
    for thread in clients:
        thread.start()
    for thread in clients:
        thread.join()
    deadline = time.monotonic() + 120
    while Backend.spans < sum(acknowledged):
        if time.monotonic() > deadline:
            sys.exit(f"only {Backend.spans} of {sum(acknowledged)} acknowledged spans arrived")
        time.sleep(0.01)


def post(connection: HTTPConnection, body: bytes) -> int:
    connection.request("POST", "/v1/traces", body, {"content-type": "application/x-protobuf"})
    with connection.getresponse() as response:
        response.read()
        return response.status


def megabytes(pid: int, field: str) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split(f"{field}:")[1].split()[0]) * 1024 / 1e6


def cpu_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def rate(programs: dict[str, Program], seconds: float) -> None:
    def measure(program: Program) -> tuple[float, float, float]:
        with started(program) as (port, pid):
            begun = time.monotonic()
            load(port, bodies, seconds)
            return Backend.spans / (time.monotonic() - begun), cpu_seconds(pid) / Backend.spans * 1e6, megabytes(pid, "VmHWM")

    bodies = requests()
    turns = [{name: measure(program) for name, program in programs.items()} for _ in range(ROUNDS)]
    medians = {name: [statistics.median(turn[name][at] for turn in turns) for at in range(3)] for name in programs}
    rows = (
        (name, f"{spans:,.0f}", f"{spans / medians['Rotel'][0]:.2f}", f"{cpu:.1f}", f"{memory:.0f}")
        for name, (spans, cpu, memory) in medians.items()
    )
    table(("Program", "Spans a second", "Against Rotel", "CPU µs a span", "Peak MB"), rows)


def soak(program: Program, seconds: float) -> None:
    bodies = requests()
    with started(program) as (port, pid):
        clients = threading.Thread(target=load, args=(port, bodies, seconds, SOAK_SPANS_PER_SECOND))
        clients.start()

        def sample(tenth: int) -> tuple[str, ...]:
            time.sleep(seconds / 10)
            return f"{tenth * seconds / 10:.0f}", f"{Backend.spans:,}", *(f"{megabytes(pid, it):.0f}" for it in ("VmRSS", "VmHWM"))

        table(("Seconds", "Spans delivered", "Resident MB", "Peak MB"), map(sample, range(1, 11)))
        clients.join()


def main(binary: str, agent: str, part: str, seconds: str = "") -> None:
    def relay(*flags: str) -> Program:
        fixed = [binary, "relay", "--quiet", "--no-config", "--experiment-id", "0", *flags]
        return lambda port, backend, state: [*fixed, "--listen", str(port), "--endpoint", f"mlflow={backend}", "--state", state]

    def rotel(port: int, backend: str, _state: str) -> list[str]:
        listen = ["--otlp-http-endpoint", f"127.0.0.1:{port}", "--otlp-grpc-endpoint", f"127.0.0.1:{free_port()}"]
        export = ["--otlp-exporter-endpoint", backend, "--otlp-exporter-protocol", "http"]
        return [agent, "start", *listen, *export]

    if part == "rate":
        waits = ("--wait", "0.5", "--max-wait", "1")
        # This version of Rotel compresses its HTTP requests even when it is told not to.
        ours = {"`relay --compression gzip`": relay(*waits, "--compression", "gzip"), "`relay`": relay(*waits)}
        rate({**ours, "Rotel": rotel}, float(seconds or 15))
    else:
        soak(relay("--max-wait", "30"), float(seconds or 600))


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5) or sys.argv[3] not in ("rate", "soak"):
        sys.exit(__doc__)
    main(*sys.argv[1:])
