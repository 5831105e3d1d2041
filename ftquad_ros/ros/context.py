"""Getting at ROS: whether it is there, and how far its discovery reaches."""

import importlib.util
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from ftquad_ros.errors import InputError, MachineryError, printable


def require_rclpy() -> None:
    if importlib.util.find_spec("rclpy") is None:
        raise MachineryError(
            "this needs rclpy. Source your ROS 2 install, or, in a venv and from the checkout, run "
            "pip install '.[ros]'. `ftquad fly` flies the same flight without ROS"
        )
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (domain.isascii() and domain.isdigit() and int(domain) <= 232):
        raise InputError(f"ROS_DOMAIN_ID is {domain!r}, expected a whole number from 0 to 232")


def local_discovery() -> dict[str, str]:
    """Keeps discovery on this machine, unless the user's environment says how far it goes.

    Anyone who can reach the injector can stop a rotor.
    """
    name, local = "ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        name, local = "ROS_LOCALHOST_ONLY", "1"
    given = os.environ.get(name)
    if given and given not in (local, "OFF"):
        _say_once(f"{name} is {printable(given)}, so other machines can reach this flight")
    return {} if given else {name: local}


@cache
def _say_once(text: str) -> None:
    logging.getLogger(__name__).info(text)


@contextmanager
def ros_context(argv: list[str]) -> Iterator[None]:
    """rclpy, started without its own signal handlers."""
    require_rclpy()
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    try:
        rclpy.init(args=argv, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(f"ROS did not start: {error}") from None
    try:
        yield
    finally:
        rclpy.try_shutdown()
