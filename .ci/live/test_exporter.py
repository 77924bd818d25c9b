"""Real SDKs export through the wheel's `TranslatingExporter` into real MLflow, which then shows the true totals."""

import subprocess
import unittest

from harness import CACHE, HERE, PATIENCE, environment, shared_backends
from totals import IN_MLFLOW, in_mlflow

# `.ci/wheel` unpacks it there, so that the SDKs' own environment stays as it was installed.
WHEEL = CACHE / "wheel/unpacked"


class Exporter(unittest.TestCase):
    def test_mlflow_shows_the_totals_even_with_a_late_span(self) -> None:
        self.assertTrue(WHEEL.is_dir(), "run .ci/wheel first")
        settings = {
            "PYTHONPATH": str(WHEEL),
            "OTEL_EXPORTER_OTLP_ENDPOINT": shared_backends().mlflow,
            "OTEL_EXPORTER_OTLP_HEADERS": "x-mlflow-experiment-id=0",
            "OTEL_EXPORTER_OTLP_TIMEOUT": str(PATIENCE),
        }
        for flags in ([], ["--late"]):
            app = [str(CACHE / "phoenix/bin/python"), str(HERE / "chat.py"), "otlp_proto_http", "--to", "mlflow", *flags]
            trace_id = subprocess.check_output(app, env=environment(settings), input="\n", text=True, timeout=PATIENCE)
            self.assertEqual(in_mlflow(trace_id.strip()), IN_MLFLOW)
