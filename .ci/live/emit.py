"""Emits COUNT spans and one log record with the Python SDK.

Usage: emit.py NAME COUNT EXPORTER. The exporters take their endpoint from OTEL_* variables.
"""

import sys
from importlib.metadata import entry_points
from typing import Any

from opentelemetry._logs import SeverityNumber
from opentelemetry.sdk._logs import LoggerProvider
from opentelemetry.sdk._logs.export import BatchLogRecordProcessor
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

FLUSH_MILLISECONDS = 300_000


def exporter(signal: str, name: str) -> Any:
    return entry_points(group=f"opentelemetry_{signal}_exporter")[name].load()()


def emit(name: str, count: int, exporter_name: str) -> None:
    traces, logs = TracerProvider(), LoggerProvider()
    traces.add_span_processor(BatchSpanProcessor(exporter("traces", exporter_name)))
    logs.add_log_record_processor(
        BatchLogRecordProcessor(exporter("logs", exporter_name))
    )

    tracer = traces.get_tracer("live")
    with tracer.start_as_current_span(f"{name} 0"):
        for index in range(1, count):
            span = tracer.start_span(f"{name} {index}")
            span.set_attributes(
                {"index": index, "text": "Grüße 🌦", "ratio": 0.5, "tags": ["a", "b"]}
            )
            span.end()
            # The SDK drops spans once its queue is full.
            if index % 1000 == 0:
                traces.force_flush(FLUSH_MILLISECONDS)
        logs.get_logger("live").emit(
            body={"said": name},
            severity_number=SeverityNumber.WARN,
            severity_text="WARN",
        )
    for provider in (traces, logs):
        provider.force_flush(FLUSH_MILLISECONDS)
        provider.shutdown()


if __name__ == "__main__":
    emit(sys.argv[1], int(sys.argv[2]), sys.argv[3])
