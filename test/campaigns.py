"""What the tests of campaigns share: the page's commands, and a dask cluster on this machine."""

import html
import os
import re
import shlex
import socket
import sys

import pytest
from support import ROOT, summary


def commands(page):
    found = re.findall(r"<b>Run (\d+):</b>[^<]*<code>([^<]*)</code>", page)
    return [(int(run), shlex.split(html.unescape(command))) for run, command in found]


def assert_flies_again(words, row):
    assert words[:2] == ["ftquad", "fly"]
    again = summary(*words[1:], status=int(row["outcome"] != "completed"))
    again |= zip(("rmse_x", "rmse_y", "rmse_z"), again["rmse"] or [""] * 3, strict=True)
    for name in ("outcome", "rmse_x", "rmse_z", "max_error", "height_lost", "steps"):
        assert str(again[name]) == row[name]


def free_address():
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{own.getsockname()[1]}"


def with_path(*folders):
    paths = filter(None, (*map(str, folders), str(ROOT), os.environ.get("PYTHONPATH")))
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}


def cluster(start, place, names):
    """Its address, its scheduler and a worker for each of `names`."""
    pytest.importorskip("distributed")
    address = free_address()
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")

    def dask(role, name, *words):
        home = place / name
        home.mkdir()
        command = (sys.executable, "-m", f"distributed.cli.dask_{role}", *local, *words)
        return start(*command, cwd=home, env=with_path() | {"DASK_TEMPORARY_DIRECTORY": str(home)})

    scheduler = dask("scheduler", "scheduler", "--port", address.rpartition(":")[2])
    workers = [dask("worker", name, address, "--no-nanny", "--nthreads", 1) for name in names]
    for worker in workers:
        worker.says("Registered to")
    return address, scheduler, workers
