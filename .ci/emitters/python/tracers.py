"""Each function sets up one tracing library as its own guide says, and runs an app inside one root span.

`client` says that the app is a bare model client. Then the library's decorator, if it has one, traces the tool.
"""

import os
from collections.abc import Callable
from importlib import import_module
from importlib.metadata import entry_points
from typing import Any

from opentelemetry import trace
from trip import APP, MOCK, QUESTION, SESSION, USER, find_train

App = Callable[[Callable], str]
COLLECTOR = os.environ["OTEL_EXPORTER_OTLP_ENDPOINT"]


def exporter() -> Any:
    from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter

    return OTLPSpanExporter()


def processor() -> Any:
    from opentelemetry.sdk.trace.export import BatchSpanProcessor

    return BatchSpanProcessor(exporter())


def provider(*processors: Any) -> Any:
    from opentelemetry.sdk.trace import TracerProvider

    made = TracerProvider()
    for each in (*processors, processor()):
        made.add_span_processor(each)
    trace.set_tracer_provider(made)
    return made


def export_logs() -> None:
    from opentelemetry._logs import set_logger_provider
    from opentelemetry.exporter.otlp.proto.http._log_exporter import OTLPLogExporter
    from opentelemetry.sdk._logs import LoggerProvider
    from opentelemetry.sdk._logs.export import BatchLogRecordProcessor

    logs = LoggerProvider()
    logs.add_log_record_processor(BatchLogRecordProcessor(OTLPLogExporter()))
    set_logger_provider(logs)


def instrument(group: str) -> None:
    for entry in entry_points(group=group):
        entry.load()().instrument()


def in_plain_root(app: App) -> None:
    with trace.get_tracer("app").start_as_current_span("trip", attributes={"session.id": SESSION, "user.id": USER}):
        app(find_train)


def otel(app: App, client: bool) -> None:
    provider()
    export_logs()
    instrument("opentelemetry_instrumentor")
    in_plain_root(app)


def openinference(app: App, client: bool) -> None:
    from openinference.instrumentation import OITracer, TraceConfig, using_attributes

    tracer = OITracer(provider().get_tracer("app"), TraceConfig())
    instrument("openinference_instrumentor")
    with trace.get_tracer("app").start_as_current_span("trip"), using_attributes(session_id=SESSION, user_id=USER):
        app(tracer.tool(find_train) if client else find_train)


def openinference_processor(app: App, client: bool) -> None:
    """For the frameworks whose own spans OpenInference rewrites."""
    if APP == "strands":
        provider(import_module("openinference.instrumentation.strands_agents").StrandsAgentsToOpenInferenceProcessor())
    else:
        provider(import_module("openinference.instrumentation.pydantic_ai").OpenInferenceSpanProcessor())
        import_module("pydantic_ai").Agent.instrument_all()
    in_plain_root(app)


def traceloop(app: App, client: bool) -> None:
    from traceloop.sdk import Traceloop
    from traceloop.sdk.decorators import tool, workflow

    Traceloop.init(app_name="trip", exporter=exporter(), telemetry_enabled=False)
    Traceloop.set_association_properties({"session_id": SESSION, "user_id": USER})
    workflow(name="trip")(lambda question: app(tool(name="find_train")(find_train) if client else find_train))(QUESTION)


def openlit(app: App, client: bool) -> None:
    import openlit

    with open("prices.json", "w") as prices:
        prices.write("{}")
    openlit.init(otlp_endpoint=COLLECTOR, disable_metrics=True, pricing_json="prices.json")
    in_plain_root(app)


def agent_framework(app: App, client: bool) -> None:
    from agent_framework.observability import enable_instrumentation

    provider()
    export_logs()
    enable_instrumentation(enable_sensitive_data=True)
    in_plain_root(app)


def langsmith(app: App, client: bool) -> None:
    os.environ.update(LANGSMITH_TRACING="true", LANGSMITH_OTEL_ENABLED="true", LANGSMITH_OTEL_ONLY="true",
                      LANGSMITH_API_KEY="dummy", LANGSMITH_ENDPOINT=MOCK)
    provider()
    if client:
        import apps
        from langsmith import traceable, wrappers
        from langsmith.run_trees import get_cached_client

        apps.on_client = wrappers.wrap_openai
        tool = traceable(run_type="tool")(find_train)
        traceable(name="trip", metadata={"session_id": SESSION, "user_id": USER})(lambda question: app(tool))(QUESTION)
        return get_cached_client().flush()
    from langchain_core.tracers.langchain import wait_for_all_tracers

    app(find_train)
    wait_for_all_tracers()


def langwatch(app: App, client: bool) -> None:
    import apps
    import langwatch

    langwatch.setup(api_key="dummy", endpoint_url=MOCK, tracer_provider=provider())
    with langwatch.trace(name="trip", metadata={"thread_id": SESSION, "user_id": USER}) as current:
        apps.on_client = current.autotrack_openai_calls
        if not client:
            apps.callbacks.append(current.get_langchain_callback())
        app(langwatch.span(type="tool")(find_train) if client else find_train)


def langfuse(app: App, client: bool) -> None:
    import apps
    from langfuse import Langfuse, observe, propagate_attributes

    langfuse = Langfuse(public_key="dummy", secret_key="dummy", base_url=MOCK, span_exporter=exporter())
    with propagate_attributes(session_id=SESSION, user_id=USER):
        if client:
            import_module("langfuse.openai")
            observe(name="trip")(lambda question: app(observe(as_type="tool")(find_train)))(QUESTION)
        else:
            apps.callbacks.append(import_module("langfuse.langchain").CallbackHandler())
            app(find_train)
    langfuse.flush()


def agentops(app: App, client: bool) -> None:
    import agentops
    from agentops.sdk.decorators import tool

    import_module(APP.split("_")[0])  # AgentOps instruments what is imported.
    agentops.init(endpoint=MOCK, app_url=MOCK, exporter_endpoint=COLLECTOR + "/v1/traces", auto_start_session=False, env_data_opt_out=True)
    root = agentops.start_trace("trip")
    app(tool(find_train))
    agentops.end_trace(root)


def langtrace(app: App, client: bool) -> None:
    from langtrace_python_sdk import inject_additional_attributes, langtrace, with_langtrace_root_span

    langtrace.init(api_key="dummy", api_host=MOCK, custom_remote_exporter=exporter(), disable_logging=True)
    traced = with_langtrace_root_span("trip")(lambda: app(find_train))
    inject_additional_attributes(traced, {"session.id": SESSION, "user_id": USER})


def monocle(app: App, client: bool) -> None:
    from monocle_apptrace import setup_monocle_telemetry

    setup_monocle_telemetry(workflow_name="trip", span_processors=[processor()])
    app(find_train)


def mirascope(app: App, client: bool) -> None:
    from mirascope import ops

    ops.configure(tracer_provider=provider())
    ops.instrument_llm()
    with ops.session(id=SESSION):
        ops.trace(lambda question: app(find_train))(QUESTION)


def logfire(app: App, client: bool) -> None:
    import logfire

    logfire.configure(send_to_logfire=False, console=False, metrics=False, scrubbing=False)
    logfire.instrument_google_genai() if APP == "gemini" else logfire.instrument_anthropic()
    in_plain_root(app)


def laminar(app: App, client: bool) -> None:
    from lmnr import Laminar, observe

    Laminar.initialize()
    tool = observe(span_type="TOOL")(find_train)
    observe(name="trip", session_id=SESSION, user_id=USER)(lambda question: app(tool))(QUESTION)
    Laminar.flush()


def mlflow(app: App, client: bool) -> None:
    import mlflow

    os.environ["OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"] = COLLECTOR + "/v1/traces"
    mlflow.set_tracking_uri(MOCK)
    getattr(mlflow, {"openai_agents": "openai", "llamaindex": "llama_index"}.get(APP, APP)).autolog()
    app(find_train)


def pipecat(app: App, client: bool) -> None:
    import apps

    provider()
    apps.callbacks.append("tracing")
    app(find_train)


def agentscope(app: App, client: bool) -> None:
    import apps
    from agentscope.middleware import TracingMiddleware

    provider()
    apps.callbacks.append(TracingMiddleware())
    in_plain_root(app)


def azure(app: App, client: bool) -> None:
    from azure.ai.inference.tracing import AIInferenceInstrumentor
    from azure.core.settings import settings

    provider()
    settings.tracing_implementation = "opentelemetry"
    AIInferenceInstrumentor().instrument(enable_content_recording=True)
    in_plain_root(app)
