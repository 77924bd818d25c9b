#!/usr/bin/env python3
"""Install an emitter, trace the "trip" scenario with it, and save the capture.

    record.py BINARY FOLDER [SETUP...]     # default: every set-up in setups.toml

It needs uv, npm and Linux. Packages are installed under $SPANGLISH_CI_CACHE (default: target/ci).
Each program runs with an empty environment and a dummy key, in a network namespace that has only loopback.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
SCENARIOS = Path(os.environ.get("SCENARIOS", HERE.parents[1] / "testdata/captures/scenarios.json"))
CACHE = Path(os.environ.get("SPANGLISH_CI_CACHE", "target/ci")).resolve() / "emitters"
MOCK = "http://127.0.0.1:8400"
COLLECTOR = "127.0.0.1:4318"
MODEL = re.compile("gpt-4o|claude|gemini|nova-lite")
OTEL = {
    "python": ["opentelemetry-sdk", "opentelemetry-exporter-otlp-proto-http"],
    "js": [f"@opentelemetry/{name}" for name in ("api", "sdk-trace-node", "sdk-logs", "exporter-trace-otlp-http", "exporter-logs-otlp-http")],
}
ENVIRONMENT = {
    "MOCK": MOCK, "SCENARIOS": str(SCENARIOS), "PYTHONDONTWRITEBYTECODE": "1", "LANG": "C.UTF-8", "OTEL_SERVICE_NAME": "trip",
    "OPENAI_API_KEY": "dummy", "OPENAI_BASE_URL": MOCK + "/v1", "OPENAI_API_BASE": MOCK + "/v1",
    "ANTHROPIC_API_KEY": "dummy", "ANTHROPIC_BASE_URL": MOCK, "GOOGLE_API_KEY": "dummy", "GOOGLE_GEMINI_BASE_URL": MOCK,
    "AWS_ACCESS_KEY_ID": "dummy", "AWS_SECRET_ACCESS_KEY": "dummy", "AWS_DEFAULT_REGION": "us-east-1", "AWS_ENDPOINT_URL": MOCK,
    # The libraries' own telemetry, and their look-ups of prices and of the machine.
    "DO_NOT_TRACK": "1", "AGNO_TELEMETRY": "false", "CREWAI_DISABLE_TELEMETRY": "true", "CREWAI_TRACING_ENABLED": "false",
    "CREWAI_DISABLE_VERSION_CHECK": "true", "HAYSTACK_TELEMETRY_ENABLED": "false", "TRACELOOP_TELEMETRY": "false", "HF_HUB_OFFLINE": "1",
    "MLFLOW_DISABLE_TELEMETRY": "true", "LITELLM_LOCAL_MODEL_COST_MAP": "True", "AWS_EC2_METADATA_DISABLED": "true",
    "METADATA_SERVER_DETECTION": "none", "LANGTRACE_ERROR_REPORTING": "False",
}
# The mock is ended with the namespace's shell, which waits until it listens.
ISOLATED = """ip link set lo up
"$1" "$2" 8400 2>mock.log & trap "kill $!" EXIT
until (: </dev/tcp/127.0.0.1/8400) 2>/dev/null; do sleep 0.1; done
shift 2; timeout 300 "$@"
"""


def install(name: str, setup: dict) -> Path:
    home = CACHE / name
    packages = setup["packages"] + OTEL[setup["language"]]
    done = home / "installed.json"
    if not done.exists() or json.loads(done.read_text()) != packages:
        if setup["language"] == "python":
            subprocess.run(["uv", "venv", "--quiet", "--clear", "--python", sys.executable, home], check=True)
            subprocess.run(["uv", "pip", "install", "--quiet", "--python", home, *packages], check=True)
        else:
            home.mkdir(parents=True, exist_ok=True)
            options = ["--silent", "--ignore-scripts", "--no-audit", "--no-fund", "--legacy-peer-deps"]
            subprocess.run(["npm", "install", "--prefix", home, *options, *packages], check=True)
        done.write_text(json.dumps(packages))
    return home


def versions(home: Path, setup: dict) -> dict[str, str]:
    names = [re.sub(r"(?<=.)[\[@<=>].*", "", package) for package in setup["packages"]]
    if setup["language"] == "js":
        return {name: json.loads((home / "node_modules" / name / "package.json").read_text())["version"] for name in names}
    listed = json.loads(subprocess.check_output(["uv", "pip", "list", "--quiet", "--python", home, "--format", "json"]))
    installed = {package["name"]: package["version"] for package in listed}
    return {name: installed[name] for name in names}


def trace(binary: Path, home: Path, setup: dict) -> str:
    """What the program exports, as JSON Lines without this machine's paths."""
    with tempfile.TemporaryDirectory() as scratch:
        if setup["language"] == "python":
            program: list[str | Path] = [home / "bin/python", HERE / "python/main.py"]
        else:
            program = [shutil.which("node") or "node", shutil.copytree(HERE / "js", home / "app", dirs_exist_ok=True) / "main.cjs"]
        output = Path(scratch, "out.jsonl")
        record: list[str | Path] = [binary, "record", "--quiet", "--listen", COLLECTOR, "-o", output, "--", *program, setup["tracer"], setup["app"]]
        environment = {**ENVIRONMENT, **setup.get("settings", {}), "HOME": scratch, "PATH": "/usr/sbin:/usr/bin:/sbin:/bin"}
        isolate = ["unshare", "--map-root-user", "--net", "--uts", "bash", "-ec", "hostname localhost\n" + ISOLATED, "bash"]
        subprocess.run([*isolate, sys.executable, HERE / "mock.py", *record],
                       env=environment, cwd=scratch, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=True)
        # The scenario's true usage is that of two calls.
        if (calls := Path(scratch, "mock.log").read_text().count('" 200 ')) != 2:
            raise ValueError(f"the model was called {calls} times")
        text = output.read_text()
    for path, neutral in ((home, "/env"), (HERE, "/app"), (scratch, "/home"), (sys.base_prefix, "/usr")):
        text = text.replace(str(path), neutral)
    return text


def absent_facts(spans: list[dict]) -> dict[str, str]:
    """The score asks for the spans of tools in any case, but an instrumentation of a model's client sees no tool run."""
    trip = json.loads(SCENARIOS.read_text())["trip"]
    if not any(MODEL.search(json.dumps(span)) for span in spans):
        raise ValueError("no span names the model")

    def is_one_run(span: dict) -> bool:
        text = json.dumps(span)
        return trip["tool"] in span["name"] or not MODEL.search(text) and sum(call["argument"] in text for call in trip["calls"]) == 1

    if any(map(is_one_run, spans)):
        return {}
    facts = ["tool-span", "tool-span-name", *(f"tool-{part}-{n}" for part in ("arguments", "result") for n in (1, 2))]
    return dict.fromkeys(facts, "the emitter makes no span for a tool's run")


def capture(binary: Path, folder: Path, name: str, setup: dict) -> None:
    home = install(name, setup)
    requests = [json.loads(line) for line in trace(binary, home, setup).splitlines()]
    scopes = [scope for request in requests for resource in request.get("resourceSpans", []) for scope in resource["scopeSpans"]]
    not_scored = absent_facts([span for scope in scopes for span in scope["spans"]]) | setup.get("not_scored", {})
    folder.mkdir(parents=True, exist_ok=True)
    about = {"emitter": name, "scenario": "trip", "api": setup["api"], "packages": versions(home, setup)}
    about |= {key: setup[key] for key in ("convention", "settings", "notes") if key in setup}
    about |= {"not_scored": not_scored} if not_scored else {}
    (folder / "about.json").write_text(json.dumps(about, indent=2) + "\n")
    for key, file in (("resourceLogs", "logs.otlp.json"), ("resourceSpans", "trace.otlp.json")):
        (folder / file).unlink(missing_ok=True)
        if resources := [resource for request in requests for resource in request.get(key, [])]:
            (folder / file).write_text(json.dumps({key: resources}, ensure_ascii=False, separators=(",", ":")) + "\n")


def main(binary: str, folder: str, *names: str) -> bool:
    setups = tomllib.loads((HERE / "setups.toml").read_text())
    failed = False
    for name in names or setups:
        try:
            capture(Path(binary).resolve(), Path(folder, f"{name}-trip"), name, setups[name])
            print(f"{name}: recorded", flush=True)
        except (subprocess.CalledProcessError, ValueError) as error:
            print(f"{name}: FAILED: {str(error)[-80:]}", file=sys.stderr)
            failed = True
    return failed


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
