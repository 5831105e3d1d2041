"""The paper's lap with rotors 1 and 2 lost."""

from ftquad_ros.ros.launching import launch_description
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return launch_description("two_rotors")
