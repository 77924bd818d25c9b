"""Asks a mock model twice with OpenAI's client, traced by OpenInference, and prints the trace's id.

Usage: chat.py EXPORTER [--late] [--to TARGET]. The exporter takes its endpoint from OTEL_* variables.

The app records the first call in a span of its own too. With --late, that span ends only after a line on standard input.
With --to, spans go through `spanglish.otel.TranslatingExporter`.
"""

import argparse
import json
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

from emit import FLUSH_MILLISECONDS, exporter
from openai import OpenAI
from openinference.instrumentation.openai import OpenAIInstrumentor
from opentelemetry import trace
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

USAGE = iter([(57, 17), (92, 12)])
OWN_RECORD = {
    "gen_ai.operation.name": "chat",
    "gen_ai.request.model": "gpt-4o-mini",
    "gen_ai.usage.input_tokens": 57,
    "gen_ai.usage.output_tokens": 17,
}


class Model(BaseHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass

    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["content-length"]))
        sent, made = next(USAGE)
        choice = {"index": 0, "finish_reason": "stop", "message": {"role": "assistant", "content": "Overcast."}}
        usage = {"prompt_tokens": sent, "completion_tokens": made, "total_tokens": sent + made}
        self.send_response(200)
        self.send_header("content-type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps({"id": f"chat-{sent}", "model": "gpt-4o-mini", "choices": [choice], "usage": usage}).encode())


def main(options: argparse.Namespace) -> None:
    model = HTTPServer(("127.0.0.1", 0), Model)
    threading.Thread(target=model.serve_forever, daemon=True).start()
    client = OpenAI(base_url=f"http://127.0.0.1:{model.server_port}", api_key="none")
    out, provider = exporter("traces", options.exporter), TracerProvider()
    if options.to:
        from spanglish.otel import TranslatingExporter

        out = TranslatingExporter(out, to=options.to)
    # One span a request, so that no request holds a whole trace.
    provider.add_span_processor(BatchSpanProcessor(out, max_export_batch_size=1))
    OpenAIInstrumentor().instrument(tracer_provider=provider)

    def ask() -> None:
        client.chat.completions.create(model="gpt-4o-mini", messages=[{"role": "user", "content": "How is the weather?"}])

    tracer = provider.get_tracer("app")
    with tracer.start_as_current_span("answer", attributes={"session.id": "live"}) as root:
        with trace.use_span(own := tracer.start_span("chat", attributes=OWN_RECORD), end_on_exit=not options.late):
            ask()
        ask()
    provider.force_flush(FLUSH_MILLISECONDS)
    print(f"{root.get_span_context().trace_id:032x}", flush=True)
    if options.late:
        sys.stdin.readline()
        own.end()
    provider.shutdown()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("exporter")
    parser.add_argument("--late", action="store_true")
    parser.add_argument("--to")
    main(parser.parse_args())
