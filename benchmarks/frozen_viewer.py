"""How often does a stopped viewer hold the simulator, with config/udp.xml and without?

python benchmarks/frozen_viewer.py [STOPS]
"""

import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable

from common import FTQUAD, isolate

from ftquad_ros.ros.launching.processes import udp_only

LOOK, HELD = 0.012, 0.25  # s: a stop lasts the first, and the second too if the flight falls silent
VIEWER = """
import rclpy, nav_msgs.msg as n, sensor_msgs.msg as s
rclpy.init()
node = rclpy.create_node("viewer")
node.create_subscription(n.Odometry, "odom", lambda _: None, 1, raw=True)
node.create_subscription(s.Imu, "imu", lambda _: None, 1, raw=True)
rclpy.spin(node)
"""


def held(stops: int, environment: dict[str, str], silence: Callable[[float], float]) -> int:
    viewer = subprocess.Popen([sys.executable, "-c", VIEWER], env=environment)
    try:
        silence(3.0)
        count = 0
        for _ in range(stops):
            silence(random.uniform(0.004, 0.008))
            viewer.send_signal(signal.SIGSTOP)
            count += silence(LOOK) > LOOK / 3 and silence(HELD) > HELD
            viewer.send_signal(signal.SIGCONT)
        return count
    finally:
        viewer.kill()
        viewer.wait()


def main(stops: int) -> None:
    isolate()
    plain, profile = dict(os.environ), udp_only()
    os.environ.update(profile)  # for the listener here, which must not be the cause
    import rclpy
    from nav_msgs.msg import Odometry

    rclpy.init()
    node, heard = rclpy.create_node("listener"), []
    node.create_subscription(Odometry, "odom", lambda _: heard.append(time.time()), 1, raw=True)

    def silence(seconds: float) -> float:
        """Listens, and gives the time since the last odometry."""
        end = time.time() + seconds
        while time.time() < end or not heard:
            rclpy.spin_once(node, timeout_sec=0.002)
        return time.time() - heard[-1]

    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    flight = subprocess.Popen([*FTQUAD, "run", "hover"], env=plain, **quiet)
    try:
        for name, environment in (("Fast DDS's defaults", plain), ("udp.xml", plain | profile)):
            print(f"{name:<20}held it in {held(stops, environment, silence)} of {stops} stops")
    finally:
        flight.terminate()
        flight.wait()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3000)
