#!/usr/bin/env python3
"""Time `spanglish.spark.convert` in local mode beside the command, each on one core.

    spark.py FOLDER [MEGABYTES]

Run it with a Python that has `spanglish[spark]` from a release build. FOLDER keeps the dump between runs. It needs Linux.
"""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from compare import table
from dumps import Dumps
from pyspark.sql import SparkSession

import spanglish.spark

ROUNDS = 3


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def main(folder: str, megabytes: str = "300") -> None:
    command = str(Path(sys.executable).with_name("spanglish"))
    dump = Dumps(Path(folder), command).lines(int(megabytes))
    spans = sum(row["spans"] for row in spanglish.detect(dump))
    # The JVM and the Python workers inherit this, so that together they have one core.
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable, PYTHONWARNINGS="ignore")
    settings = {"spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false", "spark.driver.memory": "2g"}
    lines = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate().read.text(str(dump))
    convert = [command, "convert", str(dump), "--to", "mlflow", "--jobs", "1", "--quiet", "--no-config"]
    jobs: dict[str, Callable[[], object]] = {
        "`convert --to mlflow --jobs 1`": lambda: subprocess.run(convert, stdout=subprocess.DEVNULL, check=True),
        "`spanglish.spark.convert`": lambda: spanglish.spark.convert(lines, partitions=4).write.format("noop").mode("overwrite").save(),
    }
    # The first round only warms up the JVM.
    turns = [{name: seconds(job) for name, job in jobs.items()} for _ in range(ROUNDS + 1)][1:]
    times = {name: statistics.median(turn[name] for turn in turns) for name in jobs}
    fastest = min(times.values())
    rows = ((name, f"{spans / time:,.0f}", f"{int(megabytes) / time:.1f}", f"{fastest / time:.2f}") for name, time in times.items())
    table(("One core", "Spans a second", "MB a second", "Against the command"), rows)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
