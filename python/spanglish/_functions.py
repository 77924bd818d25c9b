"""The module's four functions."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterable
from os.path import realpath
from typing import TYPE_CHECKING, Any, Literal

from ._errors import Error, SpanglishWarning
from ._findings import Finding, Findings
from ._native import Traces, config_mappings
from ._options import ConvertOptions, InputOptions, Names, Path, Paths, Source, as_json, converter, divide, listed, names, open_traces

if TYPE_CHECKING:
    from typing_extensions import Unpack


def convert(
    source: Source,
    to: Names = "mlflow",
    *,
    format: Literal["jsonl", "json", "proto", "mlflow-trace"] = "jsonl",
    mlflow_schema: Literal[2, 3] | None = None,
    report: Path | None = None,
    strict: bool = False,
    **options: Unpack[ConvertOptions],
) -> bytes:
    """Translates the traces to one or more targets, and returns what `spanglish convert` would write.

    What was left untranslated is a `SpanglishWarning`, or with `strict` an `Error`.
    """
    reading, transform = divide(options)
    if mlflow_schema not in (None, 2, 3) or mlflow_schema and format != "mlflow-trace":
        raise Error("mlflow_schema is 2 or 3, and is only for MLflow Trace JSON", "add format='mlflow-trace'")
    checked = converter(to, format, transform, mlflow_2=mlflow_schema == 2)
    traces = open_traces(source, reading)
    output, doubts, details = traces.convert(checked)
    if report is not None:
        with open(report, "w", encoding="utf-8") as file:
            file.write(details + "\n")
    warn(traces, doubts, strict)
    return output


def lint(
    source: Source,
    profile: Names = (),
    *,
    converted: bool = False,
    select: Names = (),
    ignore: Names = (),
    fail_on: Literal["error", "warning", "never"] | None = None,
    max_warnings: int | None = None,
    baseline: Path | None = None,
    config: Path | None = None,
    partial: bool = False,
    **options: Unpack[InputOptions],
) -> Findings:
    """Checks the spans against the profiles, by default `genai` and `mlflow`.

    `config` is a `spanglish.toml` or `pyproject.toml`, or a folder from which to look upward for one. `partial` says that the
    traces are only a part of a run, and so need not have all that the config expects of a whole one.
    """
    settings = as_json(
        {
            "config": config,
            "profile": names(profile),
            "converted": converted,
            "select": names(select),
            "ignore": names(ignore),
            "fail_on": fail_on,
            "max_warnings": max_warnings,
            "allow_empty": options.get("allow_empty", False),
            "baseline": baseline,
            "partial": partial or options.get("filter") is not None,
        }
    )
    mappings = [*listed(options.get("mapping")), *(config_mappings(config) if config else ())]
    # As for the command, an empty recording is a verdict and not an error.
    traces = open_traces(source, {**options, "mapping": list(dict.fromkeys(map(realpath, mappings))), "allow_empty": True})
    text, doubts = traces.lint(settings, False)
    result = json.loads(text)
    failure = result["summary"]["failure"]
    # An empty list would otherwise pass for a clean input.
    warn(traces, doubts + ([failure] if failure and not result["findings"] else []))
    found = (Finding(**{name: fields[name] for name in Finding.__annotations__}) for fields in result["findings"])
    return Findings(found, failure, lambda: traces.lint(settings, True)[0])


def detect(source: Source, **options: Unpack[InputOptions]) -> list[dict[str, Any]]:
    """One row for each convention in each file, with `path`, `form`, `compression`, `convention`, `spans`, `libraries` and `evidence`."""
    if "filter" in options:
        raise TypeError("detect counts every span, and takes no filter")
    traces = open_traces(source, options)
    files = json.loads(traces.detect())["files"]
    warn(traces)
    return [
        {
            **{name: file[name] for name in ("path", "form", "compression")},
            "convention": convention,
            "spans": spans,
            "libraries": [f"{it['name']} {it['version']}".strip() for it in file["libraries"][convention]],
            "evidence": file["evidence"][convention],
        }
        for file in files
        for convention, spans in file["conventions"].items()
    ]


def stats(
    source: Source,
    by: Names = (),
    *,
    sort: str | None = None,
    top: int | None = None,
    prices: Paths = (),
    strict: bool = False,
    **options: Unpack[InputOptions],
) -> list[dict[str, Any]]:
    """Calls, tokens, cost and latency: one row for each group, or without `by` one row with the total.

    Each reason why a figure may be wrong is a `SpanglishWarning`, or with `strict` an `Error`.
    """
    traces = open_traces(source, options)
    result = json.loads(traces.stats(as_json({"by": names(by), "sort": sort, "top": top, "prices": prices})))
    warn(traces, result["warnings"], strict)
    rows: list[dict[str, Any]] = result["groups"] if result["by"] else [result["total"]]
    return rows


def warn(traces: Traces, doubts: Iterable[str] = (), strict: bool = False) -> None:
    """Passes on what was assumed about the input, and the `doubts` about the result."""
    doubts = list(doubts)
    if strict and doubts:
        raise Error("; ".join(doubts), "without strict=True, this is a warning")
    for text in (*traces.notes(), *doubts):
        warnings.warn(text, SpanglishWarning, stacklevel=3)
