"""Where the flights are flown: processes on this machine, or a dask cluster."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from ftquad_ros.errors import MachineryError, printable
from ftquad_ros.study.pool import cores, process_pool


class Engine(NamedTuple):
    submit: Callable[..., Any]  # gives a future
    slots: Callable[[], int]  # how many tasks can run at once


@contextmanager
def local_engine(workers: int | None) -> Iterator[Engine]:
    pool = process_pool(workers)
    try:
        yield Engine(pool.submit, lambda: workers or cores())
    except BrokenProcessPool:
        raise MachineryError("a worker was killed; the same command goes on from here") from None
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def cluster_engine(address: str) -> Iterator[Engine]:
    """The scheduler flies a lost worker's tasks again elsewhere."""
    try:
        from distributed import Client
    except ImportError:
        raise MachineryError("--scheduler needs dask: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MachineryError(f"no dask scheduler at {printable(address)}: {error}") from None
    with client:
        if not client.nthreads():
            logging.getLogger(__name__).info("Waiting for the scheduler to have a worker")
        try:
            yield Engine(
                partial(client.submit, pure=False), lambda: sum(client.nthreads().values())
            )
        except MachineryError:
            raise
        except Exception as error:  # dask has many ways to say that the cluster is gone
            text = f"the cluster failed ({type(error).__name__}: {printable(error)})"
            raise MachineryError(f"{text}; the same command goes on from here") from None
