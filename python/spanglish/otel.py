"""Translates spans inside an application, on their way to any OpenTelemetry exporter."""

from __future__ import annotations

import logging
import math
import os
import re
import threading
import time
import weakref
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from opentelemetry import context
from opentelemetry.sdk.trace import ReadableSpan
from opentelemetry.sdk.trace.export import SpanExporter, SpanExportResult

from . import _sdk_spans
from ._native import Stream
from ._options import ExporterOptions, Names, as_json, converter, divide
from ._waiting import Release, WaitingTraces

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["TranslatingExporter"]

_logger = logging.getLogger(__name__)
_PRIVACY = ("drop", "no_feedback", "strip_content", "strip_unknown", "redact", "redact_pattern", "pseudonymize")
_MOST_WARNINGS = 100
# The default of the SDK's batch processor, which backends therefore accept.
_MOST_SPANS_PER_EXPORT = 512


class TranslatingExporter(SpanExporter):
    """Holds each trace's spans until its local root ends, converts them, and passes them to `exporter`.

    No span is held for much longer than `wait` seconds, and the spans that are held or remembered take at most `max_bytes` as
    OTLP/JSON. The other keywords are `mapping`, `filter` and the transform options of `spanglish.convert`.

    Only the constructor raises. If a trace cannot be translated, its original spans go out, and the cause is logged. If a privacy
    option is set, they go out without their names, attributes and events.
    """

    def __init__(
        self,
        exporter: SpanExporter,
        to: Names = "genai",
        *,
        wait: float = 30.0,
        max_bytes: int = 16 << 20,
        **options: Unpack[ExporterOptions],
    ) -> None:
        if not 0 <= wait < math.inf or max_bytes < 0:
            raise ValueError("wait and max_bytes must be finite, and not negative")
        reading, transform = divide(options, ExporterOptions)
        self._exporter = exporter
        self._stream = Stream(converter(to, "json", transform), as_json(reading))
        self._is_private = any(transform.get(name) for name in _PRIVACY)
        self._wait, self._max_bytes = wait, max_bytes
        self._warned: set[str] = set()
        self._start()
        if hasattr(os, "register_at_fork"):
            start = weakref.WeakMethod(self._start)
            os.register_at_fork(after_in_child=lambda: (method := start()) and method())

    def _start(self) -> None:
        """A forked child starts anew: the parent sends what was held, and its threads and locks do not survive."""
        self._waiting = WaitingTraces(self._wait, self._max_bytes)
        # It is held while spans are sent too, so they keep their order and the exporter is never called from two threads at once.
        self._lock = threading.RLock()
        self._stopped = threading.Event()
        self._timer: threading.Thread | None = None

    def export(self, spans: Sequence[ReadableSpan]) -> SpanExportResult:
        """Fails only if the wrapped exporter does."""
        encoded, unfit = [], []
        for span in spans:
            try:
                encoded.append((span, _sdk_spans.encode(span)))
            except Exception as error:  # noqa: BLE001
                unfit += self._fall_back([span], error)

        def add(now: float) -> list[Release]:
            releases = self._waiting.add(encoded, now)
            if self._waiting.forgotten:
                self._warn("unfinished traces did not fit in max_bytes, so the totals on their roots may be too low")
            can_hold = not self._stopped.is_set() and self._ensure_timer()
            return releases if can_hold else releases + self._waiting.everything(now)

        return SpanExportResult.SUCCESS if self._send(add, unfit) else SpanExportResult.FAILURE

    def force_flush(self, timeout_millis: int = 30000) -> bool:
        """Sends all that is held, then flushes the wrapped exporter."""
        is_sent = self._send(self._waiting.everything)
        try:
            # The SDK's base class returns None.
            return self._exporter.force_flush(timeout_millis) is not False and is_sent
        except Exception:
            _logger.exception("the wrapped exporter failed to flush")
            return False

    def shutdown(self) -> None:
        """Sends all that is held, then shuts the wrapped exporter down."""
        self._stopped.set()
        self._send(self._waiting.everything)
        try:
            self._exporter.shutdown()
        except Exception:
            _logger.exception("the wrapped exporter failed to shut down")

    def _ensure_timer(self) -> bool:
        if self._timer is None:
            timer = threading.Thread(target=self._keep_time, name="spanglish-exporter", daemon=True)
            try:
                timer.start()
            except RuntimeError:
                # The interpreter is exiting, or is out of threads.
                return False
            self._timer = timer
        return True

    def _keep_time(self) -> None:
        # As the SDK's processors do, so that the wrapped exporter's own requests are not traced.
        context.attach(context.set_value(context._SUPPRESS_INSTRUMENTATION_KEY, True))
        while not self._stopped.wait(min(max(self._wait / 10, 0.01), 1.0)):
            self._send(self._waiting.due)

    def _send(self, take: Callable[[float], list[Release]], others: Sequence[ReadableSpan] = ()) -> bool:
        is_sent = True
        with self._lock:
            spans = [*others, *(span for release in take(time.monotonic()) for span in self._convert(release))]
            for start in range(0, len(spans), _MOST_SPANS_PER_EXPORT):
                try:
                    is_sent &= self._exporter.export(spans[start : start + _MOST_SPANS_PER_EXPORT]) is not SpanExportResult.FAILURE
                except Exception:
                    _logger.exception("the wrapped exporter failed")
                    is_sent = False
        return is_sent

    def _convert(self, release: Release) -> list[ReadableSpan]:
        try:
            output, doubts = self._stream.translate(release.requests)
            spans = list(_sdk_spans.decode(output, {_sdk_spans.key_of(span): span for span in release.spans}))
        except Exception as error:  # noqa: BLE001
            return self._fall_back(release.spans, error)
        for doubt in doubts:
            self._warn(doubt)
        return spans

    def _fall_back(self, spans: list[ReadableSpan], error: Exception) -> list[ReadableSpan]:
        how = "emptied, since a privacy option is set" if self._is_private else "as they are"
        self._warn(f"spans could not be translated, and go out {how}: {getattr(error, 'message', error)}")
        return [_sdk_spans.emptied(span) for span in spans] if self._is_private else spans

    def _warn(self, text: str) -> None:
        """An application repeats its traces, so each warning is logged once, whatever its numbers."""
        kind = re.sub(r"[\d,]+", "", text)
        if kind not in self._warned and len(self._warned) < _MOST_WARNINGS:
            self._warned.add(kind)
            _logger.warning("%s", text)
