"""The `spanglish` command, as the wheel installs it."""

import signal
import sys

from ._native import run_cli


def main() -> int:
    # Python's own handler would only act once the command had returned.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_cli(["spanglish", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
