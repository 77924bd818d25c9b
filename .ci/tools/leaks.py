#!/usr/bin/env python3
"""Check that no text of a conversation is left after --strip-content.

    leaks.py BINARY [FOLDER...]      # the folders default to testdata/captures and testdata/private

In a capture, the texts are its scenario's. In FOLDER/*.otlp.json, they are those with the word PRIVATE.
Prints each input with the keys that leak, then the total. Exits 1 if any does.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from otlp import attributes, documents, mentions

TESTDATA = Path(__file__).resolve().parents[2] / "testdata"
SHORTEST = 10  # shorter texts occur by chance
START = 18  # some SDKs cut a text short or escape its end, so its start counts
OTLP = ("--to", "genai,mlflow,openinference")
TRACE_JSON = ("--to", "mlflow", "--format", "mlflow-trace")


def inputs(folder: Path) -> Iterator[tuple[str, list[Path], list[str]]]:
    """Each input's name, files and private texts."""
    for path in sorted(folder.glob("*.otlp.json")):
        yield path.name, [path], ["PRIVATE"]
    for path in sorted(folder.glob("*/trace.otlp.json")):
        scenario = json.loads((path.parent / "about.json").read_text())["scenario"]
        truth = json.loads((folder / "scenarios.json").read_text())[scenario]
        texts = [truth["question"], truth["answer"], truth.get("system", ""), *truth.get("history", []), *truth.get("documents", [])]
        texts += [call.get(key, "") for call in truth.get("calls", []) for key in ("argument", "result")]
        yield path.parent.name, [path, *path.parent.glob("logs.otlp.json")], [text[:START] for text in texts if len(text) >= SHORTEST]


def members(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Everything that was written, by its key: attributes, names, status messages and the rest."""
    if isinstance(value, list):
        for item in value:
            if isinstance(item, dict) and "key" in item:
                yield from attributes({"attributes": [item]}).items()
            else:
                yield from members(item, key)
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield from members(inner, name)
    else:
        yield key, value


def leaks(binary: str, files: list[Path], texts: list[str]) -> set[str]:
    found = set()
    for output in (OTLP, TRACE_JSON):
        command: list[str | Path] = [binary, "convert", *files, *output, "--strip-content", "--quiet"]
        written = list(documents(subprocess.run(command, capture_output=True, check=True, timeout=30).stdout.decode()))
        if not written:
            return {"(nothing was written)"}
        found |= {key for key, value in members(written) if any(mentions([key, value], text) for text in texts)}
    return found


def main(binary: str, *folders: str) -> int:
    found = {
        name: leaks(binary, files, texts)
        for folder in [Path(folder) for folder in folders] or [TESTDATA / "captures", TESTDATA / "private"]
        for name, files, texts in inputs(folder)
    }
    for name, keys in found.items():
        if keys:
            print(f"{name}: {' '.join(sorted(keys))}")
    clean = sum(not keys for keys in found.values())
    print(f"{clean} of {len(found)} inputs clean")
    return int(clean < len(found) or not found)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
