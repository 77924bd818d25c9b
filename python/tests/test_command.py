"""The wheel's `spanglish` command behaves as the binary does."""

import signal
import subprocess
import sys
from importlib.metadata import version

from support import COMMAND, WEATHER, run

import spanglish


def test_the_command_the_module_and_the_wheel_have_one_version():
    assert run("--version").stdout.decode().split() == ["spanglish", spanglish.__version__]
    assert version("spanglish") == spanglish.__version__


def test_exit_codes_and_streams(tmp_path):
    assert run("lint", WEATHER, "--no-config").returncode == 1
    missing = run("detect", tmp_path / "nothing")
    assert (missing.returncode, missing.stdout) == (2, b"") and b"nothing" in missing.stderr
    piped = run("convert", "-", "--to", "genai", "--format", "proto", input=WEATHER.read_bytes())
    assert piped.stdout == spanglish.convert(WEATHER, "genai", format="proto")


def test_ctrl_c_ends_a_recording_in_good_order(tmp_path):
    command = [COMMAND, "record", "--listen", "0", "-o", tmp_path / "out.jsonl"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as recorder:
        assert "listening on" in recorder.stderr.readline()
        recorder.send_signal(signal.SIGINT)
        assert "Traceback" not in recorder.stderr.read()
    assert recorder.returncode == 0


def test_the_module_and_the_plugin_import_no_optional_package():
    code = "import sys, spanglish.pytest_plugin; print([it for it in sys.modules if it.startswith(('opentelemetry', 'pyspark'))])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
