"""The paper's lap with rotor 1 lost."""

from ftquad_ros.ros.launching import launch_description
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return launch_description("one_rotor")
