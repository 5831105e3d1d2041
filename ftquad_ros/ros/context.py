"""Getting at ROS: whether it is there, and how far its discovery reaches."""

import importlib.util
import os
from collections.abc import Iterator
from contextlib import contextmanager

from ftquad_ros.errors import InputError, MachineryError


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
    if os.environ.get("ROS_DISTRO") == "humble":
        return {} if "ROS_LOCALHOST_ONLY" in os.environ else {"ROS_LOCALHOST_ONLY": "1"}
    if os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE"):
        return {}
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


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
