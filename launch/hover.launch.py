"""A hover that waits for a fault from a service call."""

from ftquad_ros.ros.launching import launch_description
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return launch_description("hover")
