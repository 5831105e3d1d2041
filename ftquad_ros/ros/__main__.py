"""`python -m ftquad_ros.ros NODE` is that node's executable, wherever the installer put it."""

import sys

from ftquad_ros.ros.executables import main

if __name__ == "__main__":
    sys.exit(main(sys.argv.pop(1)))
