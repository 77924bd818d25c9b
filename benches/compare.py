#!/usr/bin/env python3
"""Time spanglish beside its peers, and print the ratios as Markdown tables.

    compare.py BINARY FOLDER [speed] [mlflow] [shapes] [scale] [small]

FOLDER keeps the dumps between runs. Commands that are compared take turns, and the median counts.
"""

import json
import os
import platform
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from dumps import CAPTURE, HERE, Dumps

Command = Sequence[str | Path]
TARGETS = ("mlflow", "genai", "openinference", "databricks", "langfuse")


@dataclass
class Cost:
    seconds: float
    megabytes: float


def run(command: Command, piped: Path | None = None) -> Cost:
    """Wall time and peak resident memory, with the output thrown away."""
    started = time.perf_counter()
    feeder = subprocess.Popen(["cat", piped], stdout=subprocess.PIPE) if piped else None
    process = subprocess.Popen(command, stdin=feeder.stdout if feeder else subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    # 1 means findings or differences.
    if process.returncode not in (0, 1):
        sys.exit(f"{' '.join(map(str, command))} exited {process.returncode}")
    if feeder:
        feeder.wait()
    return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def race(commands: dict[str, Command], rounds: int) -> dict[str, float]:
    turns = [{name: run(command).seconds for name, command in commands.items()} for _ in range(rounds)]
    return {name: statistics.median(turn[name] for turn in turns) for name in commands}


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def ratios(title: str, seconds: dict[str, float], pairs: Iterable[tuple[str, str]]) -> None:
    rows = ((a, f"{seconds[a]:.3g}", b, f"{seconds[b]:.3g}", f"{seconds[b] / seconds[a]:.2f}") for a, b in pairs)
    table((title, "Seconds", "Against", "Seconds", "Times as fast"), rows)


def speed(binary: Command, dumps: Dumps) -> None:
    dump, mlflow = dumps.lines(100), ["--to", "mlflow"]
    commands: dict[str, Command] = {f"`convert --to {to}`": [*binary, "convert", dump, "--to", to] for to in TARGETS}
    commands["`convert --to mlflow -o FILE`"] = [*binary, "convert", dump, *mlflow, "-o", dumps.folder / "out.jsonl"]
    commands |= {f"`{name}`": [*binary, name, dump] for name in ("lint", "stats", "detect")}
    pairs = [(name, "`jq -c .`") for name in commands]
    commands["`jq -c .`"] = ["jq", "-c", ".", dump]
    commands |= {f"`convert --jobs {n}`": [*binary, "convert", dump, *mlflow, "--jobs", n] for n in ("1", "2")}
    for name, form in (("protobuf", "proto"), ("JSON", "jsonl")):
        commands[f"{name} in and out"] = [*binary, "convert", dumps.converted(100, form), *mlflow, "--format", form]
    for flag in ("--redact", "--strip-content"):
        commands[f"`convert --to mlflow {flag}`"] = [*binary, "convert", dump, *mlflow, flag]
        pairs.append(("`convert --to mlflow`", f"`convert --to mlflow {flag}`"))
    pairs += [("`convert --jobs 2`", "`convert --jobs 1`"), ("protobuf in and out", "JSON in and out")]
    commands["From gzip"] = [*binary, "convert", dumps.gzipped(100), *mlflow]
    commands["From a pipe"] = ["sh", "-c", 'file=$1; shift; cat "$file" | "$@"', "sh", dump, *binary, "convert", "-", *mlflow]
    pairs += [(name, "`convert --to mlflow`") for name in ("From gzip", "From a pipe")]
    ratios("100 MB", race(commands, 7), pairs)


def against_mlflow(binary: Command, dumps: Dumps) -> None:
    """MLflow takes long enough for the machine's speed to drift, so ours is timed before and after each of its runs."""
    dump = dumps.lines(100)
    convert: Command = [*binary, "convert", dump, "--to", "mlflow"]
    ours, theirs = [run(convert).seconds for _ in range(3)], []
    for _ in range(3):
        theirs.append(json.loads(subprocess.check_output([sys.executable, HERE / "mlflow_translate.py", dump]))["seconds"])
        ours += [run(convert).seconds for _ in range(3)]
    seconds = {"`convert --to mlflow`": statistics.median(ours), "MLflow's translator": statistics.median(theirs)}
    ratios("100 MB", seconds, [("`convert --to mlflow`", "MLflow's translator")])


def shapes(binary: Command, dumps: Dumps) -> None:
    files = {
        "The ordinary dump": dumps.lines(100),
        "One agent trace of 400 calls": dumps.shape("agent", 400),
        "200,000 tiny spans": dumps.shape("tiny", 200_000),
        "Mostly HTTP and database spans": dumps.shape("http", 8_000),
        "100 inline images": dumps.shape("images", 100),
        "10,000 parallel calls in one trace": dumps.shape("parallel", 10_000),
        "100,000 parallel calls in one trace": dumps.shape("parallel", 100_000),
    }
    commands: dict[str, Command] = {name: [*binary, "convert", file, "--to", "mlflow"] for name, file in files.items()}
    seconds = race(commands, 5)
    sizes = {name: file.stat().st_size / 1e6 for name, file in files.items()}
    rates = {name: sizes[name] / seconds[name] for name in files}

    def row(name: str) -> Sequence[str]:
        ratio, memory = rates[name] / rates["The ordinary dump"], run(commands[name]).megabytes
        return name, f"{sizes[name]:.0f}", f"{seconds[name]:.3g}", f"{ratio:.2f}", f"{memory:.0f}"

    table(("`convert --to mlflow`", "MB", "Seconds", "Bytes a second, against the first row", "Peak MB"), map(row, files))


def scale(binary: Command, dumps: Dumps) -> None:
    small, large = dumps.lines(100), dumps.lines(1000)

    def commands(file: str | Path, other: Path) -> dict[str, Command]:
        arguments: dict[str, Command] = {"convert": ["--to", "mlflow"], "lint": [], "stats": [], "detect": [], "diff": [other]}
        return {name: [*binary, name, file, *more] for name, more in arguments.items()}

    names = list(commands(large, large))
    header = [f"`{name}`" for name in names]
    seconds = race({f"{name} {dump.name}": command for dump in (small, large) for name, command in commands(dump, dump).items()}, 5)
    growth = [f"{seconds[f'{name} {large.name}'] / seconds[f'{name} {small.name}']:.1f}" for name in names]
    table(("Time", *header), [("1 GB against 100 MB", *growth)])

    def row(title: str, file: str | Path, piped: Path | None = None) -> Sequence[str]:
        costs = (run(command, piped) for command in commands(file, large).values())
        return (title, *(f"{cost.megabytes:.0f} MB, {cost.seconds:.1f} s" for cost in costs))

    forms = {
        "JSON Lines": large,
        "gzip": dumps.gzipped(1000),
        "One JSON document on one line": dumps.document(1000),
        "One protobuf message": dumps.converted(1000, "proto"),
        "Shuffled": dumps.lines(1000, shuffled=True),
    }
    table(("1 GB", *header), [*(row(title, file) for title, file in forms.items()), row("Standard input", "-", large)])


def small(binary: Command, dumps: Dumps) -> None:
    folder, joined = dumps.small_files(10_000)
    start = race({"One capture": [*binary, "convert", CAPTURE, "--to", "mlflow"], "`spanglish --version`": [*binary, "--version"]}, 201)
    inputs = {"10,000 files": folder, "Their bytes in one file": joined}
    many = race({name: [*binary, "convert", path, "--to", "mlflow"] for name, path in inputs.items()}, 7)
    ratios("Small input", start | many, [("One capture", "`spanglish --version`"), ("10,000 files", "Their bytes in one file")])


def main(binary: str, folder: str, *chosen: str) -> None:
    parts = {"speed": speed, "mlflow": against_mlflow, "shapes": shapes, "scale": scale, "small": small}
    if set(chosen) - set(parts):
        sys.exit(__doc__)
    if not shutil.which("jq"):
        sys.exit("jq is one of the peers: install it")
    print(f"{os.cpu_count()} cores, {platform.machine()}, {subprocess.check_output(['jq', '--version'], text=True).strip()}")
    for name in chosen or parts:
        parts[name]([binary, "--quiet"], Dumps(Path(folder), binary))


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
