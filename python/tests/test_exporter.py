import json
import math
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from opentelemetry import trace
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor, SimpleSpanProcessor, SpanExportResult
from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter

import spanglish
from spanglish.otel import TranslatingExporter

CALL = {
    "openinference.span.kind": "LLM",
    "llm.model_name": "gpt-4o-mini",
    "llm.input_messages.0.message.role": "user",
    "llm.input_messages.0.message.content": "a secret",
    "llm.token_count.prompt": 50,
    "llm.token_count.completion": 5,
}
# OTLP has no place for such a time.
BEFORE_THE_EPOCH = -1
INPUT_TOKENS = "gen_ai.usage.input_tokens"


class App:
    def __init__(self, to="genai", processor=SimpleSpanProcessor, **options):
        self.backend = InMemorySpanExporter()
        self.exporter = TranslatingExporter(self.backend, to, **options)
        self.provider = TracerProvider(resource=Resource({"service.name": "app"}), shutdown_on_exit=False)
        self.provider.add_span_processor(processor(self.exporter))
        self.tracer = self.provider.get_tracer("tests", "1.0")

    def call(self, parent=None, start_time=None):
        span = self.tracer.start_span("call", parent and trace.set_span_in_context(parent), attributes=CALL, start_time=start_time)
        span.end()
        return span

    @property
    def spans(self):
        return self.backend.get_finished_spans()

    def tokens(self):
        return sum(span.attributes.get(INPUT_TOKENS, 0) for span in self.spans)


def total_on(root):
    return json.loads(root.attributes["mlflow.chat.tokenUsage"])["input_tokens"]


def test_a_trace_is_held_until_its_root_ends_and_each_call_counts_once():
    app = App("mlflow")
    with app.tracer.start_as_current_span("root"):
        with app.tracer.start_as_current_span("wrapper", attributes=CALL):
            app.call()
        app.call()
        assert not app.spans
    assert (len(app.spans), total_on(app.spans[-1])) == (4, 100)


def test_a_span_keeps_all_that_it_had():
    app = App(keep_names=True)
    remote = trace.SpanContext(1, 2, is_remote=True, trace_flags=trace.TraceFlags(1), trace_state=trace.TraceState([("a", "b")]))
    attributes = {**CALL, "text": "Grüße 🌦", "big": 2**63 - 1, "whole": 1.0, "far": math.inf, "list": (1, 2), "flag": False, "none": ""}
    parent = trace.set_span_in_context(trace.NonRecordingSpan(remote))
    with app.tracer.start_span("call", parent, trace.SpanKind.CLIENT, attributes, [trace.Link(remote, {"why": "retry"})]) as before:
        before.add_event("chunk", {"n": 1})
        before.set_status(trace.StatusCode.ERROR, "too long")
    (after,) = app.spans
    old, new = (json.loads(span.to_json()) for span in (before, after))
    assert {**new, "attributes": None} == {**old, "attributes": None}
    assert [repr(after.attributes[key]) for key in attributes] == [repr(value) for value in attributes.values()]
    assert (after.start_time, after.parent, after.instrumentation_scope) == (before.start_time, remote, before.instrumentation_scope)


def test_each_local_root_of_a_trace_is_waited_for():
    app = App()
    remote = trace.NonRecordingSpan(trace.SpanContext(1, 2, is_remote=True, trace_flags=trace.TraceFlags(1)))
    for sent in (0, 2):
        with app.tracer.start_span("request", trace.set_span_in_context(remote)) as root:
            app.call(root)
            assert len(app.spans) == sent
    assert (len(app.spans), app.tokens()) == (4, 100)


@pytest.mark.parametrize("send", ["force_flush", "shutdown"])
def test_flush_and_shutdown_send_what_is_held(send):
    app = App()
    app.call(app.tracer.start_span("root"))
    getattr(app.exporter, send)()
    assert app.tokens() == 50


@pytest.mark.parametrize("bound", [{"wait": 0.05}, {"max_bytes": 100}])
def test_time_and_memory_are_bounded(bound):
    app = App(**bound)
    app.call(app.tracer.start_span("root"))
    deadline = time.monotonic() + 120
    while not app.spans and time.monotonic() < deadline:
        time.sleep(0.01)
    assert app.tokens() == 50


def test_the_root_has_the_total_of_spans_that_went_before_it_or_came_after():
    app = App("mlflow")
    with app.tracer.start_span("root") as root:
        app.call(root)
        app.exporter.force_flush()
    assert total_on(app.spans[-1]) == 50
    app.call(root)
    assert [total_on(span) for span in app.spans if span.parent is None] == [50, 100]


def test_a_late_second_record_of_a_call_is_sent_without_its_tokens():
    app = App()
    with app.tracer.start_span("root") as root:
        wrapper = app.tracer.start_span("wrapper", trace.set_span_in_context(root), attributes=CALL)
        app.call(wrapper)
    wrapper.end()
    assert (len(app.spans), app.tokens()) == (3, 50)


def test_many_threads_lose_no_span():
    app = App(processor=BatchSpanProcessor, max_bytes=20_000)

    def request(_):
        with app.tracer.start_as_current_span("root"):
            app.call()
            app.call()

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(request, range(300)))
    app.provider.shutdown()
    assert (len(app.spans), len({span.context.span_id for span in app.spans}), app.tokens()) == (900, 900, 30_000)


def test_a_span_that_cannot_be_translated_goes_out_as_it_is(caplog):
    app = App()
    app.call(start_time=BEFORE_THE_EPOCH)
    app.call()
    assert [INPUT_TOKENS in span.attributes for span in app.spans] == [False, True]
    assert app.spans[0].attributes == CALL and "could not be translated" in caplog.text


def test_a_failure_leaks_nothing_that_a_privacy_option_would_remove():
    app = App(strip_content=True)
    app.call(start_time=BEFORE_THE_EPOCH)
    app.call()
    assert len(app.spans) == 2 and not any("secret" in span.to_json() for span in app.spans)


def test_only_the_constructor_raises():
    app = App()
    span = app.call()
    app.backend.export = app.backend.force_flush = app.backend.shutdown = lambda *_: 1 / 0
    assert app.exporter.export([App().call(), span]) is SpanExportResult.FAILURE
    assert app.exporter.force_flush() is False
    app.exporter.shutdown()
    with pytest.raises(spanglish.Error, match="not a target"):
        App("nowhere")
