"""Starting the processes of a flight, from a launch file or from `ftquad run`."""

from typing import Any


def launch_description(*configs: str) -> Any:
    """Flies `configs`, with the launch's own arguments layered over them."""
    from ftquad_ros.ros.launching.description import description_of  # only this needs launch_ros

    return description_of(configs)
