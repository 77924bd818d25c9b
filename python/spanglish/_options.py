"""The keywords that several functions share. Each is named after a flag of the command."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

from ._native import Converter, Traces

Path = str | os.PathLike[str]
Source = Path | Iterable[Path] | bytes | bytearray | memoryview
Names = str | Sequence[str]
Paths = Path | Sequence[Path]


class ReadingOptions(TypedDict, total=False):
    """Which further conventions are read, and which traces are kept."""

    mapping: Paths
    filter: str | None


class InputOptions(ReadingOptions, total=False):
    """The same, and how files and bytes are read."""

    skip_invalid: bool
    allow_empty: bool
    time_zone: str | None
    max_depth: int
    max_span_bytes: int
    max_expansion: int
    jobs: int | None


class TransformOptions(TypedDict, total=False):
    """How traces are changed."""

    keep_names: bool
    no_lift: bool
    orphans: Literal["keep", "promote", "adopt"]
    only_genai: bool
    drop_source: bool
    drop: Names
    no_feedback: bool
    price: bool
    prices: Paths
    strip_content: bool
    strip_unknown: bool
    keep: Names
    redact: bool
    redact_pattern: Names
    pseudonymize: bool
    pseudonym_key: str | None
    max_value_bytes: int | None


class ConvertOptions(InputOptions, TransformOptions, total=False):
    """The keywords of `convert`."""


class ExporterOptions(ReadingOptions, TransformOptions, total=False):
    """The keywords of `TranslatingExporter`."""


# Each of these takes one value or a list of them.
_LISTS = ("mapping", "drop", "prices", "keep", "redact_pattern")
# As for the command, more threads than this only cost memory.
_MOST_JOBS = 256


def check(options: Mapping[str, Any], known: type) -> None:
    """A misspelt privacy option must not be ignored."""
    for name in options.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")


def divide(options: Mapping[str, Any], known: type = ConvertOptions) -> tuple[dict[str, Any], dict[str, Any]]:
    """The input options, and the transform options."""
    check(options, known)
    reading = {name: value for name, value in options.items() if name in InputOptions.__annotations__}
    return reading, {name: value for name, value in options.items() if name not in reading}


def listed(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | os.PathLike) else list(given or ())


def as_json(options: Mapping[str, Any]) -> str:
    return json.dumps({name: listed(value) if name in _LISTS else value for name, value in options.items()}, default=os.fspath)


def open_traces(source: Source, options: Mapping[str, Any]) -> Traces:
    check(options, InputOptions)
    if isinstance(source, str) and source.lstrip().startswith(('{"', "{\n", "[{")):
        raise TypeError("a string is taken for a path: pass the traces themselves as bytes")
    if hasattr(source, "read"):
        raise TypeError("pass the file's path, or the bytes that it holds")
    rest = dict(options)
    jobs = min(rest.pop("jobs", None) or 0, _MOST_JOBS)
    content = bytes(source) if isinstance(source, bytes | bytearray | memoryview) else [os.fspath(path) for path in listed(source)]
    return Traces(content, as_json(rest), jobs)


def converter(to: Names, format: str, options: Mapping[str, Any], mlflow_2: bool = False) -> Converter:
    return Converter(names(to), format, mlflow_2, as_json(options))


def names(given: Names) -> list[str]:
    """Takes `"a,b"` as the command does, or a list."""
    return [name.strip() for name in given.split(",")] if isinstance(given, str) else list(given)
