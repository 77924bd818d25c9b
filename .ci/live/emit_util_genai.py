"""Emits each kind of span that OpenTelemetry's own GenAI utilities have, with only what they require.

The exporter takes its endpoint from OTEL_* variables.
"""

from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import SimpleSpanProcessor
from opentelemetry.util.genai.handler import TelemetryHandler
from opentelemetry.util.genai.types import (
    CompactionPart,
    InputMessage,
    OutputMessage,
    RetrievalDocument,
    TextPart,
)

QUESTION = [InputMessage(role="user", parts=[TextPart(content="When do I sow leeks?")])]
ANSWER = [OutputMessage(role="assistant", parts=[TextPart(content="In March.")])]


def run_agent(handler: TelemetryHandler) -> None:
    with handler.embedding("openai", request_model="text-embedding-3-small") as embedding:
        embedding.input_tokens = 5
    with handler.retrieval(data_source_id="almanac") as retrieval:
        retrieval.query_text = "leeks"
        retrieval.top_k = 2
        retrieval.documents = [RetrievalDocument(id="leeks-1")]
    with handler.tool("frost_date") as tool:
        tool.arguments = {"zone": 7}
        tool.tool_result = "15 April"
    with handler.inference("openai", request_model="gpt-4o-mini") as call:
        summary = InputMessage(role="assistant", parts=[CompactionPart(id="summary-1")])
        call.input_messages, call.output_messages = [summary, *QUESTION], ANSWER
        call.input_tokens, call.output_tokens = 57, 17
    with handler.fetch_response("openai", response_id="resp_1") as fetched:
        fetched.output_messages = ANSWER
    with handler.invoke_remote_agent("openai", agent_name="seed-shop"):
        pass


def main() -> None:
    provider = TracerProvider()
    provider.add_span_processor(SimpleSpanProcessor(OTLPSpanExporter()))
    handler = TelemetryHandler(tracer_provider=provider)
    with handler.workflow("plan-garden", conversation_id="session-42") as workflow:
        workflow.input_messages, workflow.output_messages = QUESTION, ANSWER
        with handler.invoke_local_agent(agent_name="gardener") as agent:
            agent.input_messages, agent.output_messages = QUESTION, ANSWER
            run_agent(handler)
    provider.shutdown()


if __name__ == "__main__":
    main()
