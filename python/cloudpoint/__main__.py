"""The `cloudpoint` command."""

import signal
import sys

from . import _native


def main() -> int:
    # The command has its own way with Ctrl-C.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A Slurm job starts this interpreter again, and -P keeps its working folder off the module path.
    return _native.command(["cloudpoint", *sys.argv[1:]], [sys.executable, "-P", "-m", "cloudpoint"])


if __name__ == "__main__":
    sys.exit(main())
