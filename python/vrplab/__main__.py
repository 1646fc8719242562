"""The `vrplab` command, which is also `python -m vrplab`."""

import sys

from . import _native


def main() -> None:
    """Runs the command line, and ends the process with its exit code."""
    sys.exit(_native.main(_native.__file__, sys.argv[1:]))


if __name__ == "__main__":
    main()
