"""The `profilogram` command, and `python -m profilogram`."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line, and returns its exit status."""
    # Python's own handler only sets a flag, which nothing would look at before the command ends.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command_line(sys.executable, sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
