"""Two vehicles in one launch: the left one loses a rotor, and the right one two.

ros2 launch examples/two_vehicles.launch.py
ros2 launch examples/two_vehicles.launch.py sim.duration:=10     # a scenario key reaches both
"""

from launch.actions import GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import PathJoinSubstitution
from launch_ros.actions import PushRosNamespace, SetRemap
from launch_ros.substitutions import FindPackageShare

from launch import LaunchDescription


def vehicle(namespace: str, file: str, arguments: dict[str, str]) -> GroupAction:
    path = PathJoinSubstitution([FindPackageShare("ftquad_ros"), "launch", file])
    source = PythonLaunchDescriptionSource(path)
    return GroupAction(
        [
            PushRosNamespace(namespace),
            SetRemap("/clock", "clock"),  # each flight keeps its own time
            IncludeLaunchDescription(source, launch_arguments=arguments.items()),
        ]
    )


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            vehicle("left", "one_rotor.launch.py", {"metric": "thrust_vector"}),
            vehicle("right", "two_rotors.launch.py", {"lap_time": "10"}),
        ]
    )
