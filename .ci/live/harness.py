"""Runs the binary, and starts and stops the servers that it is checked against."""

import atexit
import functools
import hashlib
import json
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

HERE = Path(__file__).resolve().parent
CAPTURES = HERE.parent.parent / "testdata" / "captures"
BINARY = os.environ["SPANGLISH_BINARY"]
CACHE = Path(os.environ["SPANGLISH_CI_CACHE"])

# Seconds. Nothing waits this long unless it has failed, however busy the machine is.
PATIENCE = 600

T = TypeVar("T")
Command = Sequence[str | Path]

# As an interrupt, a termination unwinds the stack, and that stops the servers.
for ending in (signal.SIGTERM, signal.SIGHUP):
    signal.signal(ending, signal.default_int_handler)


def environment(settings: Mapping[str, str]) -> dict[str, str]:
    """This process's variables, less any that would send telemetry somewhere else."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("OTEL_", "MLFLOW_", "PHOENIX_"))
        and not name.lower().endswith("_proxy")
    }
    return inherited | {"XDG_STATE_HOME": str(CACHE / "state")} | dict(settings)


def spanglish(*args: str | Path, **settings: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [BINARY, *args],
        env=environment(settings),
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        check=False,
    )


def fetch(url: str, body: object = None) -> Any:
    """The JSON at a URL. With a body, the request is a POST."""
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(url, data, {"content-type": "application/json"})
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(request, timeout=PATIENCE) as response:
        is_json = response.headers.get_content_type() == "application/json"
        return json.load(response) if is_json else response.read().decode()


def eventually(what: str, attempt: Callable[[], T | None]) -> T:
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        with suppress(OSError):
            if (result := attempt()) is not None:
                return result
        time.sleep(0.25)
    raise TimeoutError(f"waited {PATIENCE} s for {what}")


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        held = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
        return [stack.enter_context(listener).getsockname()[1] for listener in held]


@contextmanager
def running(
    command: Command, log: Path, settings: Mapping[str, str]
) -> Iterator[Callable[[], None]]:
    """Runs a server and its workers. Yields a check that fails once it has exited."""
    with log.open("w") as output:
        process = subprocess.Popen(
            command,
            cwd=log.parent,
            env=environment(settings),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )

    def check_alive() -> None:
        if process.poll() is not None:
            raise RuntimeError(f"{log.stem} has exited:\n{log.read_text()}")

    try:
        yield check_alive
    finally:
        # Its data is thrown away, so there is nothing to shut down in good order.
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@dataclass(frozen=True)
class Backends:
    mlflow: str
    phoenix: str
    phoenix_grpc: str


@contextmanager
def backends(folder: Path) -> Iterator[Backends]:
    """MLflow and Phoenix on free loopback ports, with nothing that calls outside."""
    mlflow_port, phoenix_port, grpc_port = map(str, free_ports(3))
    mlflow: Command = [
        *(CACHE / "mlflow/bin/python", "-m", "mlflow", "server", "--workers", "1"),
        *("--host", "127.0.0.1", "--port", mlflow_port),
        *("--backend-store-uri", f"sqlite:///{folder}/mlflow.db"),
    ]
    mlflow_settings = {
        "MLFLOW_DISABLE_TELEMETRY": "true",
        "MLFLOW_MODEL_CATALOG_URI": "",
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    }
    phoenix = [CACHE / "phoenix/bin/python", HERE / "phoenix_on_loopback.py"]
    phoenix_settings = {
        "PHOENIX_HOST": "127.0.0.1",
        "PHOENIX_PORT": phoenix_port,
        "PHOENIX_GRPC_PORT": grpc_port,
        "PHOENIX_WORKING_DIR": str(folder / "phoenix"),
        "PHOENIX_TELEMETRY_ENABLED": "false",
        "PHOENIX_ALLOW_EXTERNAL_RESOURCES": "false",
        "PHOENIX_DISABLE_AGENT_ASSISTANT": "true",
    }
    urls = Backends(
        mlflow=f"http://127.0.0.1:{mlflow_port}",
        phoenix=f"http://127.0.0.1:{phoenix_port}",
        phoenix_grpc=f"grpc://127.0.0.1:{grpc_port}",
    )
    with (
        running(mlflow, folder / "mlflow.log", mlflow_settings) as mlflow_alive,
        running(phoenix, folder / "phoenix.log", phoenix_settings) as phoenix_alive,
    ):

        def healthy() -> object:
            mlflow_alive()
            phoenix_alive()
            return fetch(f"{urls.mlflow}/health"), fetch(f"{urls.phoenix}/healthz")

        eventually("MLflow and Phoenix to start", healthy)
        yield urls


@functools.cache
def shared_backends() -> Backends:
    """One pair of servers for all tests, as they are slow to start. Each test needs span ids of its own."""
    stack = ExitStack()
    atexit.register(stack.close)
    folder = stack.enter_context(tempfile.TemporaryDirectory())
    return stack.enter_context(backends(Path(folder)))


def with_own_ids(text: str, salt: str) -> str:
    """Phoenix ignores a span whose id it has seen, and keeps a session in the project that had it first."""

    def renamed(found: re.Match[str]) -> str:
        return found[1] + hashlib.sha256(f"{salt} {found[2]}".encode()).hexdigest()[: len(found[2])]

    ids = r'("(?:traceId|spanId|parentSpanId)":\s*")(?!0+")([0-9a-fA-F]+)'
    return re.sub(ids, renamed, text).replace("session-42", "session-43")
