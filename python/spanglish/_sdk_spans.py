"""Turns the spans of OpenTelemetry's SDK into OTLP/JSON, and back. It needs no protobuf package."""

import base64
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import Event, ReadableSpan
from opentelemetry.sdk.util.instrumentation import InstrumentationScope
from opentelemetry.trace import Link, SpanContext, SpanKind, Status, StatusCode, TraceFlags

Json = dict[str, Any]
_ENCODER = json.JSONEncoder(separators=(",", ":"))
_SAMPLED = TraceFlags(TraceFlags.SAMPLED)


def encode(span: ReadableSpan) -> bytes:
    """One item of a request's `resourceSpans`."""
    scope = span.instrumentation_scope or InstrumentationScope("")
    fields = {
        **_ids(span.context),
        "parentSpanId": f"{span.parent.span_id:016x}" if span.parent else "",
        "name": span.name,
        # OTLP has an unspecified kind before the SDK's first.
        "kind": span.kind.value + 1,
        "startTimeUnixNano": span.start_time or 0,
        "endTimeUnixNano": span.end_time or 0,
        "attributes": _pairs(span.attributes),
        "events": [{"name": it.name, "timeUnixNano": it.timestamp, "attributes": _pairs(it.attributes)} for it in span.events],
        "links": [{**_ids(it.context), "attributes": _pairs(it.attributes)} for it in span.links],
        "status": {"code": span.status.status_code.value, "message": span.status.description or ""},
        "droppedAttributesCount": span.dropped_attributes,
        "droppedEventsCount": span.dropped_events,
        "droppedLinksCount": span.dropped_links,
    }
    of_scope = {"name": scope.name, "version": scope.version or "", "attributes": _pairs(scope.attributes)}
    resource_spans = {
        "resource": {"attributes": _pairs(span.resource.attributes)},
        "schemaUrl": span.resource.schema_url,
        "scopeSpans": [{"scope": of_scope, "schemaUrl": scope.schema_url or "", "spans": [fields]}],
    }
    return _ENCODER.encode(resource_spans).encode()


def request(encoded: Iterable[bytes]) -> bytes:
    return b'{"resourceSpans":[%b]}' % b",".join(encoded)


def _ids(context: SpanContext) -> Json:
    return {"traceId": f"{context.trace_id:032x}", "spanId": f"{context.span_id:016x}"}


def _pairs(attributes: Mapping[str, Any] | None) -> list[Json]:
    return [{"key": key, "value": _any_value(value)} for key, value in (attributes or {}).items()]


def _any_value(value: Any) -> Json:
    if isinstance(value, str):
        return {"stringValue": value}
    if isinstance(value, bool):
        return {"boolValue": value}
    if isinstance(value, int):
        return {"intValue": value}
    if isinstance(value, float):
        # As text, since JSON has no number for NaN or Infinity.
        return {"doubleValue": json.dumps(value)}
    if isinstance(value, bytes):
        return {"bytesValue": base64.b64encode(value).decode()}
    if isinstance(value, Mapping):
        return {"kvlistValue": {"values": _pairs(value)}}
    if isinstance(value, Sequence):
        return {"arrayValue": {"values": [_any_value(item) for item in value]}}
    return {} if value is None else {"stringValue": str(value)}


def _attributes(owner: Json, key: str = "attributes") -> Json:
    return {pair["key"]: _value(pair["value"]) for pair in owner.get(key, ())}


def _value(any_value: Json) -> Any:
    kind, value = next(iter(any_value.items()), ("", None))
    if kind == "arrayValue":
        return tuple(map(_value, any_value[kind].get("values", ())))
    if kind == "kvlistValue":
        return _attributes(any_value[kind], "values")
    parse: Any = {"intValue": int, "doubleValue": float, "bytesValue": base64.b64decode}.get(kind)
    return parse(value) if parse else value


class _Span(ReadableSpan):
    """The SDK derives these counts from containers that only a live span has."""

    dropped_attributes = 0
    dropped_events = 0
    dropped_links = 0


def decode(document: bytes, originals: Mapping[tuple[int, int], ReadableSpan]) -> Iterator[ReadableSpan]:
    """The spans of an OTLP/JSON document. What OTLP did not carry comes from the original with the same trace and span id."""
    for resource_spans in json.loads(document)["resourceSpans"]:
        resource = Resource(_attributes(resource_spans["resource"]), resource_spans.get("schemaUrl"))
        for scope_spans in resource_spans["scopeSpans"]:
            own = scope_spans["scope"]
            scope = InstrumentationScope(own.get("name", ""), own.get("version"), scope_spans.get("schemaUrl"), _attributes(own))
            for fields in scope_spans["spans"]:
                yield _span(fields, originals.get(_key(fields)), resource, scope)


def key_of(span: ReadableSpan) -> tuple[int, int]:
    return span.context.trace_id, span.context.span_id


def _key(fields: Json) -> tuple[int, int]:
    return int(fields["traceId"], 16), int(fields["spanId"], 16)


def _span(fields: Json, original: ReadableSpan | None, resource: Resource, scope: InstrumentationScope) -> ReadableSpan:
    known = [] if original is None else [original.context, original.parent, *(link.context for link in original.links)]
    contexts = {(context.trace_id, context.span_id): context for context in known if context}

    def context(trace_id: int, span_id: int) -> SpanContext:
        return contexts.get((trace_id, span_id)) or SpanContext(trace_id, span_id, is_remote=False, trace_flags=_SAMPLED)

    trace_id, span_id = _key(fields)
    code = StatusCode(fields["status"].get("code", 0))
    span = _Span(
        name=fields["name"],
        context=context(trace_id, span_id),
        parent=context(trace_id, int(fields["parentSpanId"], 16)) if "parentSpanId" in fields else None,
        resource=resource,
        attributes=_attributes(fields),
        events=[Event(it.get("name", ""), _attributes(it), int(it["timeUnixNano"])) for it in fields.get("events", ())],
        links=[Link(context(*_key(it)), _attributes(it)) for it in fields.get("links", ())],
        kind=SpanKind(fields.get("kind", 1) - 1),
        status=Status(code, fields["status"].get("message") if code is StatusCode.ERROR else None),
        start_time=int(fields["startTimeUnixNano"]),
        end_time=int(fields["endTimeUnixNano"]),
        instrumentation_scope=scope,
    )
    span.dropped_attributes = fields.get("droppedAttributesCount", 0)
    span.dropped_events = fields.get("droppedEventsCount", 0)
    span.dropped_links = fields.get("droppedLinksCount", 0)
    return span


def emptied(span: ReadableSpan) -> ReadableSpan:
    """The span's place in its trace, without any text that could be private."""
    service = {key: value for key, value in span.resource.attributes.items() if key == "service.name"}
    return ReadableSpan(
        name="untranslated",
        context=span.context,
        parent=span.parent,
        resource=Resource(service),
        attributes={},
        kind=span.kind,
        status=Status(span.status.status_code),
        start_time=span.start_time,
        end_time=span.end_time,
        instrumentation_scope=InstrumentationScope("spanglish"),
    )
