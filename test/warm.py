"""Imports are most of a short command's time, so each runs in a fork of this process, after them.

A line in is a command, and a line out is its exit status.
"""

import gc
import importlib
import json
import os
import runpy
import signal
import sys
import warnings
from contextlib import suppress

SLOW = (
    *("ftquad_ros.cli.common", "numba", "jinja2", "plotly.offline", "rich.progress"),
    *("matplotlib.backends.backend_agg", "matplotlib.figure", "rosbags.rosbag2", "rosbags.typesys"),
    *("scipy.optimize", "scipy.signal"),
)


def become(words, folder, environment, streams):
    os.chdir(folder)
    os.environ.update(environment)
    for number, path in enumerate(streams):
        os.dup2(os.open(path, os.O_WRONLY if number else os.O_RDONLY), number)
    signal.alarm(300)
    sys.argv[1:], sys.path[0] = words, folder  # as `python -m` has them
    runpy.run_module("ftquad_ros", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    sys.path[0] = os.getcwd()
    for name in SLOW:
        with suppress(Exception), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            importlib.import_module(name)
    gc.freeze()
    for line in sys.stdin:
        if not (child := os.fork()):
            become(*json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
