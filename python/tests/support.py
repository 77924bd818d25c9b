"""The tests run against the installed wheel, and hold the module to the command that came with it."""

import json
import subprocess
import sys
from pathlib import Path

TESTDATA = Path(__file__).resolve().parents[2] / "testdata"
CAPTURES = sorted(TESTDATA.glob("captures/*/*.otlp.json"))
WEATHER = TESTDATA / "captures/openinference-openai-weather/trace.otlp.json"
COMMAND = Path(sys.executable).with_name("spanglish")


def run(*args, **options):
    return subprocess.run([COMMAND, *map(str, args)], capture_output=True, check=False, **options)


def output(*args):
    done = run(*args)
    assert done.returncode in (0, 1), done.stderr
    return done.stdout


def spans(lines):
    """The spans of OTLP JSON Lines, each with its resource and scope, in the order of their ids."""
    found = [
        {**span, "resource": resource.get("resource"), "scope": scope.get("scope")}
        for line in lines
        for resource in json.loads(line).get("resourceSpans", ())
        for scope in resource["scopeSpans"]
        for span in scope["spans"]
    ]
    return sorted(found, key=lambda span: (span["traceId"], span["spanId"]))
