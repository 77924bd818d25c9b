"""The `lint_spans` fixture. pytest loads this module in every run, so OpenTelemetry is imported only by a test that asks for it."""

from __future__ import annotations

import warnings
import weakref
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, Any

import pytest

from ._errors import Error, SpanglishWarning
from ._findings import Findings
from ._functions import lint

if TYPE_CHECKING:
    from opentelemetry.sdk.trace import ReadableSpan, TracerProvider

# A provider cannot lose a processor. So each gets one for good, which gives its spans to the test that is running.
_tapped: weakref.WeakSet[TracerProvider] = weakref.WeakSet()
_running: list[SpanCollector] = []
_COLLECTOR = pytest.StashKey["SpanCollector"]()


class SpanCollector:
    """The spans that end during one test."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.spans: list[ReadableSpan] = []
        self._options = options
        self._checked: int | None = None

    def attach(self, provider: TracerProvider) -> None:
        """Also collects from a provider that is not the global one."""
        from opentelemetry.sdk.trace import SpanProcessor

        class Tap(SpanProcessor):
            def on_end(self, span: ReadableSpan) -> None:
                for collector in _running:
                    collector.spans.append(span)

            def force_flush(self, timeout_millis: int = 30000) -> bool:
                return True

        if provider not in _tapped:
            _tapped.add(provider)
            provider.add_span_processor(Tap())

    def otlp(self) -> bytes:
        """The spans so far as OTLP JSON Lines, which `spanglish.stats` and `spanglish.convert` take."""
        from ._sdk_spans import encode, request

        return b"".join(request([encode(span)]) + b"\n" for span in self.spans)

    def lint(self, **options: Any) -> Findings:
        """The findings so far, with the keywords of `spanglish.lint`. The test has then judged these spans itself."""
        self._checked = len(self.spans)
        return lint(self.otlp(), **{**self._options, **options})

    def assert_clean(self, **options: Any) -> None:
        """Fails the test, with the command's diagnostics, unless the spans so far pass."""
        __tracebackhide__ = True
        with warnings.catch_warnings():
            # The report says the same.
            warnings.filterwarnings("ignore", ".*no GenAI span", SpanglishWarning)
            findings = self.lint(**options)
        if not findings.passed:
            pytest.fail(f"the test's spans do not lint clean: {findings.failure}\n\n{findings.report}", pytrace=False)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "spanglish(**options): lint this test's spans, with the keywords of spanglish.lint")


@pytest.fixture
def lint_spans(request: pytest.FixtureRequest) -> Iterator[SpanCollector]:
    """Collects the test's spans, and fails the test unless they lint clean under the project's spanglish config."""
    from opentelemetry import trace
    from opentelemetry.sdk.trace import TracerProvider

    options: dict[str, Any] = {"config": request.path.parent, "partial": True}
    for marker in reversed(list(request.node.iter_markers("spanglish"))):
        if marker.args:
            raise TypeError("the spanglish marker takes only keywords, such as profile='mlflow'")
        options.update(marker.kwargs)
    collector = request.node.stash[_COLLECTOR] = SpanCollector(options)
    if isinstance(trace.get_tracer_provider(), trace.ProxyTracerProvider):
        trace.set_tracer_provider(TracerProvider())
    if isinstance(provider := trace.get_tracer_provider(), TracerProvider):
        collector.attach(provider)
    _running.append(collector)
    yield collector
    _running.remove(collector)
    del request.node.stash[_COLLECTOR]


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    for item in items:
        if isinstance(item, pytest.Function) and item.get_closest_marker("spanglish") and "lint_spans" not in item.fixturenames:
            item.fixturenames.append("lint_spans")


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, Any, None]:
    """The check belongs to the test's call. In the fixture's teardown it would count as an error beside a pass."""
    outcome = yield
    collector = item.stash.get(_COLLECTOR, None)
    if collector is not None and outcome.excinfo is None and collector._checked != len(collector.spans):
        try:
            collector.assert_clean()
        except Error as error:
            outcome.force_exception(pytest.fail.Exception(str(error), pytrace=False))
        except (Exception, pytest.fail.Exception) as failure:  # noqa: BLE001
            outcome.force_exception(failure)
