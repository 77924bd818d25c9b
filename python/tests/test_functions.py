import json
import multiprocessing
import os
import pickle
import threading
from dataclasses import asdict

import pandas as pd
import pytest
from support import CAPTURES, TESTDATA, WEATHER, output

import spanglish

pytestmark = pytest.mark.filterwarnings("ignore::spanglish.SpanglishWarning")


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, "--to mlflow"),
        ({"to": ["genai", "phoenix"], "format": "proto", "jobs": 1}, "--to genai,phoenix --format proto"),
        ({"format": "mlflow-trace", "mlflow_schema": 2}, "--to mlflow --format mlflow-trace --mlflow-schema 2"),
        ({"to": "genai", "strip_content": True, "drop": "llm.*"}, "--to genai --strip-content --drop llm.*"),
        ({"redact_pattern": ["over.ast"], "price": True, "only_genai": True}, "--to mlflow --redact-pattern over.ast --price --only-genai"),
        ({"filter": "trace.execution_time_ms>300", "keep_names": True}, "--to mlflow --filter trace.execution_time_ms>300 --keep-names"),
    ],
)
def test_convert_gives_the_commands_bytes(options, flags):
    assert spanglish.convert(CAPTURES, **options) == output("convert", *CAPTURES, "--no-config", *flags.split()) != b""


def test_every_transform_flag_is_a_keyword():
    help_text = output("convert", "-h").decode().split("Transform options:")[1].split("Global options:")[0]
    flags = {line.split()[0][2:].replace("-", "_") for line in help_text.splitlines() if line.startswith("      --")}
    assert flags - spanglish.ConvertOptions.__annotations__.keys() == {"report", "strict", "config", "no_config"}


def test_a_source_is_a_path_a_list_or_bytes():
    content = WEATHER.read_bytes()
    sources = [WEATHER, str(WEATHER), [WEATHER], iter([str(WEATHER)]), content, bytearray(content), memoryview(content)]
    assert len({spanglish.convert(source) for source in sources}) == 1


def test_lint_gives_the_commands_findings():
    findings = spanglish.lint(CAPTURES, "genai", ignore="span-name")
    flags = ["--no-config", "--profile", "genai", "--ignore", "span-name"]
    expected = json.loads(output("lint", *CAPTURES, *flags, "--format", "json"))["findings"]
    assert [asdict(it) for it in findings] == [{name: it[name] for name in asdict(findings[0])} for it in expected]
    assert not findings.passed and findings[0].rule in findings.report
    assert pickle.loads(pickle.dumps(findings)) == findings
    assert spanglish.lint(spanglish.convert(WEATHER), "mlflow").passed


def test_lint_reads_a_config_only_when_asked(tmp_path, monkeypatch):
    (tmp_path / "spanglish.toml").write_text('[lint]\nfail-on = "never"\n')
    monkeypatch.chdir(tmp_path)
    assert [spanglish.lint(WEATHER, config=config).passed for config in (None, ".", "spanglish.toml")] == [False, True, True]


def test_an_empty_input_does_not_pass_lint_in_silence():
    with pytest.warns(spanglish.SpanglishWarning, match="no GenAI span"):
        assert not spanglish.lint(b"").passed


def test_pandas_takes_detect_and_stats():
    detected = pd.DataFrame(spanglish.detect(WEATHER))
    assert detected[["convention", "spans"]].values.tolist() == [["openinference", 4]]
    assert pd.DataFrame(spanglish.stats(WEATHER))[["input_tokens", "output_tokens"]].values.tolist() == [[149, 29]]
    by_model = json.loads(output("stats", *CAPTURES, "--no-config", "--by", "model", "--format", "json"))["groups"]
    assert spanglish.stats(CAPTURES, by="model") == by_model
    assert pd.DataFrame(by_model)["input_tokens"].sum() == spanglish.stats(CAPTURES)[0]["input_tokens"]


def test_a_mapping_is_read():
    mapping = TESTDATA / "mappings/acme.toml"
    span = {"traceId": "1" * 32, "spanId": "1" * 16, "attributes": [{"key": "acme.step", "value": {"stringValue": "model"}}]}
    source = json.dumps({"resourceSpans": [{"scopeSpans": [{"spans": [span]}]}]}).encode()
    assert "acme" in {row["convention"] for row in spanglish.detect(source, mapping=mapping)}


def test_an_error_carries_the_diagnostic(tmp_path):
    (tmp_path / "cut.json").write_bytes(WEATHER.read_bytes()[:900])
    with pytest.raises(spanglish.Error, match=r"cut\.json, line \d+.*cut off") as raised:
        spanglish.convert(tmp_path / "cut.json")
    assert raised.value.help and str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"to": "mlflwo"}, spanglish.Error, "choose one of"),
        ({"to": []}, spanglish.Error, "no target"),
        ({"to": "genai,databricks"}, spanglish.Error, "cannot share"),
        ({"strip_contents": True}, TypeError, "strip_contents"),
        ({"redact": "yes"}, spanglish.Error, "expected a boolean"),
        ({"redact_pattern": "("}, spanglish.Error, r"\("),
        ({"pseudonymize": True, "pseudonym_key": "short"}, spanglish.Error, "needs a key"),
        ({"max_value_bytes": 1}, spanglish.Error, "at least"),
        ({"max_depth": 10**6}, spanglish.Error, "max_depth"),
        ({"filter": "span.name ="}, spanglish.Error, "filter"),
    ],
)
def test_a_wrong_option_is_refused(options, error, words):
    with pytest.raises(error, match=words):
        spanglish.convert(WEATHER, **options)


def test_what_was_skipped_is_a_warning_or_with_strict_an_error(tmp_path):
    lines = spanglish.convert(WEATHER) + b'{"resourceSpans":[{"scopeSp'
    with pytest.warns(spanglish.SpanglishWarning, match="skipped"):
        spanglish.convert(lines, skip_invalid=True, report=tmp_path / "report.json")
    assert json.loads((tmp_path / "report.json").read_text())["skipped_records"] == 1
    with pytest.raises(spanglish.Error, match="skipped"):
        spanglish.convert(lines, skip_invalid=True, strict=True)


def convert_from_a_pipe_that_python_fills(path):
    os.mkfifo(path)
    threading.Timer(0.1, path.write_bytes, [WEATHER.read_bytes()]).start()
    return spanglish.convert(path)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_call_releases_the_gil_and_works_after_a_fork(tmp_path):
    """With the GIL held, the timer would never write, and the call would never end."""
    expected = spanglish.convert(WEATHER), spanglish.convert(CAPTURES)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(convert_from_a_pipe_that_python_fills, [tmp_path / "pipe"]).get(120) == expected[0]
        assert pool.apply_async(spanglish.convert, [CAPTURES]).get(120) == expected[1]
