"""What the benchmarks share."""

import os
import sys

FTQUAD = (sys.executable, "-m", "ftquad_ros")


def isolate() -> None:
    """Keeps the ROS processes that follow on this machine, in a domain of their own."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["ROS_DOMAIN_ID"] = str(90 + os.getpid() % 10)
