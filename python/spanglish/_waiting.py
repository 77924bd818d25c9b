"""Decides when the spans of a trace are passed on. It has no thread and no lock of its own."""

from dataclasses import dataclass, field
from itertools import takewhile

from opentelemetry.sdk.trace import ReadableSpan

from ._sdk_spans import request

# So many seconds after its last spans were passed on, a trace is forgotten.
REMEMBER = 3600.0


@dataclass
class Release:
    """Spans of one trace that are ready to be converted."""

    spans: list[ReadableSpan]
    requests: list[bytes]
    """OTLP/JSON for each earlier release of the trace, and then for these spans."""


@dataclass
class _Trace:
    held: list[tuple[ReadableSpan, bytes]] = field(default_factory=list)
    released: list[bytes] = field(default_factory=list)
    released_ids: set[int] = field(default_factory=set)
    has_root: bool = False
    size: int = 0


class WaitingTraces:
    """Holds a trace's spans until its local root ends.

    Spans that were passed on are remembered as long as there is room, so that later ones can be converted with them.
    """

    def __init__(self, wait: float, max_bytes: int) -> None:
        self._wait = wait
        self._max_bytes = max_bytes
        self._size = 0
        self._traces: dict[int, _Trace] = {}
        # Each trace is in one of these, with the time at which it is due. Each is in the order of that time.
        self._holding: dict[int, float] = {}
        self._unfinished: dict[int, float] = {}
        self._finished: dict[int, float] = {}
        self.forgotten = 0
        """How many unfinished traces did not fit in memory."""

    def add(self, spans: list[tuple[ReadableSpan, bytes]], now: float) -> list[Release]:
        ended: dict[int, None] = {}
        for span, encoded in spans:
            trace_id = span.context.trace_id
            trace = self._traces.setdefault(trace_id, _Trace())
            self._unfinished.pop(trace_id, None)
            self._finished.pop(trace_id, None)
            self._holding.setdefault(trace_id, now + self._wait)
            trace.held.append((span, encoded))
            trace.size += len(encoded)
            self._size += len(encoded)
            local_parent = None if span.parent is None or span.parent.is_remote else span.parent.span_id
            trace.has_root |= local_parent is None
            # A process may serve two requests of one trace, and the second's spans wait for their own root.
            if local_parent is None or trace.has_root and local_parent in trace.released_ids:
                ended[trace_id] = None
        releases = [self._release(trace_id, now) for trace_id in ended]
        while self._size > self._max_bytes:
            oldest = next(iter(self._finished or self._unfinished or self._holding))
            if oldest in self._holding:
                releases.append(self._release(oldest, now))
            else:
                self.forgotten += oldest in self._unfinished
                self._forget(oldest)
        return releases

    def due(self, now: float) -> list[Release]:
        for trace_id in _due(self._finished, now) + _due(self._unfinished, now):
            self._forget(trace_id)
        return [self._release(trace_id, now) for trace_id in _due(self._holding, now)]

    def everything(self, now: float) -> list[Release]:
        return [self._release(trace_id, now) for trace_id in list(self._holding)]

    def _release(self, trace_id: int, now: float) -> Release:
        trace = self._traces[trace_id]
        held, trace.held = trace.held, []
        trace.released.append(request(encoded for _, encoded in held))
        trace.released_ids.update(span.context.span_id for span, _ in held)
        del self._holding[trace_id]
        (self._finished if trace.has_root else self._unfinished)[trace_id] = now + REMEMBER
        return Release([span for span, _ in held], list(trace.released))

    def _forget(self, trace_id: int) -> None:
        self._finished.pop(trace_id, None)
        self._unfinished.pop(trace_id, None)
        self._size -= self._traces.pop(trace_id).size


def _due(times: dict[int, float], now: float) -> list[int]:
    return list(takewhile(lambda trace_id: times[trace_id] <= now, times))
