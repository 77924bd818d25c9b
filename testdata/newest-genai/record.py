"""Write trace.otlp.pb and logs.otlp.pb with opentelemetry-util-genai 1.3b0. No model is called.

That package has no API for plans, memory, skills, MCP or evaluations, so those are written with the
plain SDK, after the repository open-telemetry/semantic-conventions-genai.
"""

import json
import os
from pathlib import Path
from typing import Any

from opentelemetry.exporter.otlp.proto.common.log_encoder import encode_logs
from opentelemetry.exporter.otlp.proto.common.trace_encoder import encode_spans
from opentelemetry.sdk.logs import LoggerProvider
from opentelemetry.sdk.logs.export import InMemoryLogRecordExporter, SimpleLogRecordProcessor
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import SimpleSpanProcessor
from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter
from opentelemetry.trace import SpanKind
from opentelemetry.util.genai import types
from opentelemetry.util.genai.handler import TelemetryHandler

os.environ["OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT"] = "SPAN_ONLY"
spans, logs = InMemorySpanExporter(), InMemoryLogRecordExporter()
tracers, loggers = TracerProvider(), LoggerProvider()
tracers.add_span_processor(SimpleSpanProcessor(spans))
loggers.add_log_record_processor(SimpleLogRecordProcessor(logs))
handler = TelemetryHandler(tracer_provider=tracers, logger_provider=loggers)


def step(name: str, kind: SpanKind, operation: str, attributes: dict[str, Any]) -> Any:
    attributes = {"gen_ai.operation.name": operation, **attributes}
    return tracers.get_tracer("garden").start_as_current_span(name, kind=kind, attributes=attributes)


def chat() -> None:
    with handler.inference("openai", request_model="gpt-5") as call:
        call.input_messages = [
            types.InputMessage("assistant", [types.CompactionPart(id="cmp_1", content="We spoke of leeks.")]),
            types.InputMessage("user", [types.TextPart("When do I sow them?")]),
        ]
        call.output_messages = [types.OutputMessage("assistant", [types.TextPart("In March.")], "stop")]
        call.response_id, call.response_model_name = "resp_1", "gpt-5-2025-08-07"
        call.input_tokens, call.cache_read_input_tokens, call.cache_write_input_tokens = 100, 30, 10
        call.text_input_tokens, call.image_input_tokens, call.audio_input_tokens = 75, 5, 20
        call.output_tokens, call.thinking_tokens, call.text_output_tokens = 50, 40, 10
        call.reasoning_level, call.previous_response_id, call.conversation_compacted = "high", "resp_0", True
        call.prompt_name, call.prompt_version, call.prompt_variables = "sowing", "3", {"crop": "leeks"}
        call.request_stream, call.ttfc_seconds = True, 0.25
        score = {"gen_ai.evaluation.name": "relevance", "gen_ai.evaluation.score.value": 0.9}
        loggers.get_logger("garden").emit(event_name="gen_ai.evaluation.result", attributes=score)


with handler.invoke_local_agent(agent_name="gardener", conversation_id="session-1"):
    with step("plan gardener", SpanKind.INTERNAL, "plan", {"gen_ai.agent.name": "gardener"}):
        chat()
    with handler.retrieval(data_source_id="almanac") as search:
        search.top_k, search.query_text, search.documents = 5, "leeks", [types.RetrievalDocument(id="doc-1")]
    with handler.fetch_response("openai", response_id="resp_2") as fetch:
        fetch.response_model_name, fetch.response_status = "gpt-5-2025-08-07", "in_progress"
        fetch.output_messages = [types.OutputMessage("assistant", [types.TextPart("Thin them")])]
    records = {"gen_ai.memory.records": json.dumps([{"id": "m1", "content": "The soil is clay."}])}
    store = {"gen_ai.memory.store.id": "notes", "gen_ai.memory.record.count": 1}
    skill = {"gen_ai.tool.name": "load_skill", "gen_ai.skill.name": "pruning"}
    mcp = {"gen_ai.tool.name": "frost_date", "mcp.method.name": "tools/call"}
    query = {"gen_ai.memory.query.text": "soil"}
    for arguments in [
        ("search_memory", SpanKind.CLIENT, "search_memory", {**store, **records, **query}),
        ("upsert_memory", SpanKind.INTERNAL, "upsert_memory", {**store, **records}),
        ("execute_tool load_skill pruning", SpanKind.INTERNAL, "execute_tool", skill),
        ("tools/call frost_date", SpanKind.CLIENT, "execute_tool", mcp),
        ("tools/call frost_date", SpanKind.SERVER, "execute_tool", mcp),
    ]:
        with step(*arguments):
            pass

here = Path(__file__).parent
(here / "trace.otlp.pb").write_bytes(encode_spans(spans.get_finished_spans()).SerializeToString())
(here / "logs.otlp.pb").write_bytes(encode_logs(logs.get_finished_logs()).SerializeToString())
