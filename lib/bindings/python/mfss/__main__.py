"""`python -m mfss` is the `mfss` command."""

import sys

from ._programs.command import main

if __name__ == "__main__":
    sys.exit(main())
