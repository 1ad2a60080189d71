"""The `mecsim` command."""

import signal
import sys

from mecsim._core import command_line


def main() -> int:
    """Does what the process's arguments say, and gives the exit status."""
    # The command handles Ctrl-C itself, and Python's handler would add a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command_line(["mecsim", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
