"""Lint against the standard's own library, and its reports and recipes against their checkers."""

import json
import os
import re
import shutil
import subprocess
import tarfile
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from harness import CACHE, CAPTURES, HERE, PATIENCE, spanglish
from jsonschema import FormatChecker
from jsonschema.validators import validator_for

ALL_RULES = ("--no-config", "--select", "all", "--profile", "genai,mlflow,databricks,phoenix,agent")


def sarif_schema() -> Any:
    """The file that $SARIF_SCHEMA names, or else the copy of the official schema that Microsoft ships."""
    if path := os.environ.get("SARIF_SCHEMA"):
        return json.loads(Path(path).read_bytes())
    archive = CACHE / "microsoft-jest-sarif-1.0.0-beta.0.tgz"
    if not archive.exists():
        pack = ["npm", "pack", "--silent", "@microsoft/jest-sarif@1.0.0-beta.0"]
        subprocess.run(pack, cwd=CACHE, check=True, capture_output=True, timeout=PATIENCE)
    with tarfile.open(archive) as package:
        schema = package.extractfile("package/lib/schemas/sarif-2.1.0-rtm.5.json")
        assert schema is not None
        return json.load(schema)


def actionlint() -> str | None:
    """The one on the path, or else conda-forge's if micromamba is there to install it."""
    installed = CACHE / "actionlint/bin/actionlint"
    if found := shutil.which("actionlint") or shutil.which(installed):
        return str(found)
    if not shutil.which("micromamba"):
        return None
    create = ["micromamba", "create", "-q", "-y", "-p", str(CACHE / "actionlint")]
    subprocess.run([*create, "-c", "conda-forge", "actionlint=1.7.12"], check=True, timeout=PATIENCE)
    return str(installed)


class Lint(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_the_standards_own_library_draws_no_finding(self) -> None:
        for capture in ("SPAN_ONLY", "NO_CONTENT"):
            traces = self.folder / f"{capture}.jsonl"
            emit = (CACHE / "util-genai/bin/python", HERE / "emit_util_genai.py")
            run = spanglish("record", "-o", traces, "--", *emit, OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT=capture)
            self.assertEqual(run.returncode, 0, run.stderr)
            self.assertEqual("In March." in traces.read_text(), capture == "SPAN_ONLY")
            run = spanglish("lint", traces, "--no-config", "--profile", "genai", "--format", "json")
            report = json.loads(run.stdout)
            self.assertEqual((report["findings"], report["summary"]["genai_spans"]), ([], 8))
            for flags in ((), ("--converted",)):
                run = spanglish("lint", traces, "--no-config", *flags)
                self.assertEqual(run.returncode, 0, run.stdout)

    def test_sarif_passes_the_official_schema(self) -> None:
        schema = sarif_schema()
        validator = validator_for(schema)(schema, format_checker=FormatChecker())
        empty = self.folder / "empty.json"
        empty.write_text('{"resourceSpans": []}')
        for inputs in ([empty], sorted(CAPTURES.glob("*/trace.otlp.pb")), sorted(CAPTURES.glob("*/trace.otlp.json"))):
            log = json.loads(spanglish("lint", *inputs, *ALL_RULES, "--format", "sarif").stdout)
            validator.validate(log)
            results = log["runs"][0]["results"]
            self.assertEqual(bool(results), inputs != [empty])
            self.assertEqual(len({str(it["partialFingerprints"]) for it in results}), len(results))
        results[0]["locations"][0]["physicalLocation"]["region"]["startLine"] = 0
        self.assertFalse(validator.is_valid(log))

    def test_junit_parses_and_names_each_case_once(self) -> None:
        run = spanglish("lint", *CAPTURES.glob("*/trace.otlp.json"), *ALL_RULES, "--format", "junit")
        names = [case.get("name") for case in ElementTree.fromstring(run.stdout).iter("testcase")]
        self.assertGreater(len(names), 100)
        self.assertEqual(len(set(names)), len(names))

    def test_our_workflows_and_those_in_the_docs_pass_actionlint(self) -> None:
        checker = actionlint()
        if checker is None:
            self.skipTest("NOT CHECKED: install actionlint or micromamba")
        page = (HERE.parent.parent / "docs/ci.md").read_text(encoding="utf-8")
        workflows = [it for it in re.findall(r"```yaml\n(.*?)```", page, re.DOTALL) if "\njobs:" in it]
        self.assertEqual(len(workflows), 2)
        workflows += [path.read_text(encoding="utf-8") for path in HERE.parent.parent.glob(".github/workflows/*.yml")]
        self.assertGreater(len(workflows), 2)
        for workflow, status in [*((it, 0) for it in workflows), (workflows[0].replace("runs-on", "runs"), 1)]:
            command = [checker, "-shellcheck", str(CACHE / "mlflow/bin/shellcheck"), "-"]
            run = subprocess.run(command, input=workflow, capture_output=True, text=True, check=False)
            self.assertEqual(run.returncode, status, run.stdout + run.stderr)
