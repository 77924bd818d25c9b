"""Real SDKs export through `spanglish relay` into real MLflow and Phoenix, which then show the true totals."""

import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import ClassVar

from harness import BINARY, CACHE, HERE, PATIENCE, Command, environment, eventually, fetch, free_ports, running, shared_backends
from totals import IN_MLFLOW, SPANS, TOKENS, in_mlflow, tokens_in_phoenix

PYTHON_APP: Command = [CACHE / "phoenix/bin/python", HERE / "chat.py"]


class Relay(unittest.TestCase):
    url: ClassVar[str]

    @classmethod
    def setUpClass(cls) -> None:
        servers, (port,) = shared_backends(), free_ports(1)
        folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        command: Command = [
            *(BINARY, "relay", "--listen", str(port), "--state", folder / "state", "--wait", "2", "--timeout", "300"),
            *("--endpoint", f"mlflow={servers.mlflow}", "--experiment-id", "0"),
            *("--endpoint", f"phoenix={servers.phoenix}", "--project", "relay"),
        ]
        check_alive = cls.enterClassContext(running(command, folder / "relay.log", {}))
        cls.url = f"http://127.0.0.1:{port}"

        def healthy() -> object:
            check_alive()
            return fetch(f"{cls.url}/healthz")

        eventually("the relay to start", healthy)

    def start(self, app: Command, **settings: str) -> "subprocess.Popen[str]":
        settings |= {"OTEL_EXPORTER_OTLP_ENDPOINT": self.url, "NODE_PATH": str(CACHE / "node/node_modules")}
        pipe = subprocess.PIPE
        return self.enterContext(subprocess.Popen(app, env=environment(settings), stdin=pipe, stdout=pipe, text=True))

    def assert_totals(self, trace_id: str) -> None:
        self.assertRegex(trace_id, "^[0-9a-f]{32}$")
        self.assertEqual(in_mlflow(trace_id), IN_MLFLOW)
        self.assertEqual(tokens_in_phoenix(trace_id, "relay"), TOKENS)

    def test_the_python_sdk_by_http_and_grpc(self) -> None:
        for app in [self.start([*PYTHON_APP, exporter]) for exporter in ("otlp_proto_http", "otlp_proto_grpc")]:
            self.assert_totals(app.communicate(timeout=PATIENCE)[0].strip())

    def test_the_node_sdk_by_every_protocol(self) -> None:
        for protocol in ("http/protobuf", "http/json", "grpc"):
            app = self.start(["node", HERE / "chat.cjs"], OTEL_EXPORTER_OTLP_PROTOCOL=protocol)
            self.assert_totals(app.communicate(timeout=PATIENCE)[0].strip())

    def test_a_late_second_record_of_a_call_is_not_counted(self) -> None:
        app = self.start([*PYTHON_APP, "otlp_proto_http", "--late"])
        assert app.stdout
        trace_id = app.stdout.readline().strip()
        self.assertRegex(trace_id, "^[0-9a-f]{32}$")
        in_mlflow(trace_id, SPANS - 1)
        app.communicate("\n", timeout=PATIENCE)
        self.assert_totals(trace_id)
