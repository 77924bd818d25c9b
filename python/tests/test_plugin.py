APP = """
import pytest
from opentelemetry import trace

def chat(**more):
    attributes = {"gen_ai.operation.name": "chat", "gen_ai.request.model": "m", **more}
    trace.get_tracer("app").start_span("chat m", kind=trace.SpanKind.CLIENT, attributes=attributes).end()

def test_clean(lint_spans):
    chat(**{"gen_ai.provider.name": "openai"})
    assert len(lint_spans.spans) == 1

def test_lacks_a_provider(lint_spans):
    chat()

@pytest.mark.spanglish(fail_on="never")
def test_marked():
    chat()

@pytest.mark.spanglish
def test_no_span():
    pass

def test_not_asked():
    chat()
"""


def test_only_tests_that_ask_are_judged_under_the_projects_config(pytester):
    pytester.makepyfile(APP)
    pytester.makefile(".toml", spanglish='[lint]\nprofiles = ["genai"]\n')
    result = pytester.runpytest_subprocess("--strict-markers", "-rf")
    result.assert_outcomes(passed=3, failed=2)
    result.stdout.fnmatch_lines(["*do not lint clean: 1 error*", "*gen_ai.provider.name*", "*help:*", "*no GenAI span*"])
    result.stdout.fnmatch_lines(["FAILED*test_lacks_a_provider*", "FAILED*test_no_span*"])
