"""Any scenario, given as config:=FILE_OR_NAME[,...]."""

from ftquad_ros.ros.launching import launch_description
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return launch_description()
