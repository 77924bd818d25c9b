"""The benchmark's input files. Each is made when it is first asked for, and kept."""

import subprocess
import sys
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import make_dump

HERE = Path(__file__).resolve().parent
CAPTURE = make_dump.CAPTURES / "openinference-openai-weather/trace.otlp.json"


class Dumps:
    def __init__(self, folder: Path, binary: str) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.binary = folder, binary

    def lines(self, megabytes: int, shuffled: bool = False) -> Path:
        flags = ["--shuffle"] if shuffled else []
        return self._output(f"{megabytes}{''.join(flags)}.jsonl", [sys.executable, HERE / "make_dump.py", str(megabytes), *flags])

    def shape(self, name: str, size: int) -> Path:
        return self._output(f"{name}-{size}.jsonl", [sys.executable, HERE / "make_shape.py", name, str(size)])

    def gzipped(self, megabytes: int) -> Path:
        return self._output(f"{megabytes}.jsonl.gz", ["gzip", "-1", "-c", self.lines(megabytes)])

    def converted(self, megabytes: int, form: str) -> Path:
        """The same spans in either encoding."""
        command: list[str | Path] = [self.binary, "convert", self.lines(megabytes), "--to", "genai", "--format", form, "--quiet"]
        return self._output(f"{megabytes}-genai.{form}", command)

    def document(self, megabytes: int) -> Path:
        def write(out: BinaryIO) -> None:
            start, end = b'{"resourceSpans":[', b"]}\n"
            with self.lines(megabytes).open("rb") as lines:
                out.writelines((b"," if number else start) + line[len(start) : -len(end)] for number, line in enumerate(lines))
            out.write(end)

        return self._kept(f"{megabytes}.json", write)

    def small_files(self, count: int) -> tuple[Path, Path]:
        """A folder with one trace a file, and one file with the same lines."""
        folder = self.folder / f"{count}-files"

        def write(out: BinaryIO) -> None:
            folder.mkdir(exist_ok=True)
            for number, trace in enumerate(islice(make_dump.traces(), count)):
                line = f"{make_dump.line(trace)}\n".encode()
                (folder / f"{number:05}.json").write_bytes(line)
                out.write(line)

        return folder, self._kept(f"{count}-files.jsonl", write)

    def _output(self, name: str, command: Sequence[str | Path]) -> Path:
        return self._kept(name, lambda out: subprocess.run(command, stdout=out, check=True))

    def _kept(self, name: str, write: Callable[[BinaryIO], object]) -> Path:
        path, draft = self.folder / name, self.folder / f"{name}.part"
        if not path.exists():
            with draft.open("wb") as out:
                write(out)
            draft.rename(path)
        return path
