"""`python -m ftquad_ros` is the ftquad command."""

import sys

from ftquad_ros.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
