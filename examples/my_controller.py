"""A template for a controller of your own, in plain Python. Copy it and change `step`.

    ftquad fly one_rotor --controller my_controller.py:MyController

It points the thrust where a PD law wants it, and lets the vehicle spin once a rotor is lost.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ftquad_ros import Observation
from ftquad_ros.kit import GRAVITY, Briefing, Key, Vec3, Wrench, allocate


class MyController:
    # Results call it my_controller, after the class. Set `name = "..."` for another name.

    class Settings(NamedTuple):
        """Each field is a scenario key, as in controller.my_controller.position:=6.

        A Key has the meaning, the unit, the values allowed and, for a gain, the range to search.
        """

        position: Annotated[float, Key("Pull to the path", "1/s²", (0, 100), tune=(2, 20))] = 7.0
        velocity: Annotated[float, Key("Its damping", "1/s", (0, 100), tune=(1, 8))] = 3.0
        tilt: Annotated[float, Key("Pull on the tilt", "N m/rad", (0, 100), tune=(0.3, 4))] = 1.5
        rate: Annotated[float, Key("Its damping", "N m s", (0, 10), tune=(0.03, 0.4))] = 0.13
        yaw_rate: Annotated[float, Key("Damping of the spin", "N m s", (0, 10))] = 0.005
        motor_time: Annotated[float, Key("The lag to hurry motors to", "s", (1e-3, 1))] = 0.0125

    def __init__(self, briefing: Briefing) -> None:
        """Called before each flight. The briefing has no fault, wind, seed or model error."""
        self.vehicle = briefing.vehicle
        self.gains = briefing.settings
        self.lead = max(1.0, self.vehicle.motor_time_constant / self.gains.motor_time)

    def step(self, now: Observation) -> np.ndarray:
        """Called at `briefing.rate`. Returns the speeds for rotors 1 to 4, in rad/s."""
        gains = self.gains

        # 1. The force that would bring it back to the reference, in the world frame.
        #    Goals and landings move the reference, so they need nothing from you.
        pull = gains.position * (now.reference_position - now.position)
        damping = gains.velocity * (now.reference_velocity - now.velocity)
        force = self.vehicle.mass * (now.reference_acceleration + pull + damping + [0, 0, GRAVITY])

        # 2. The moment that turns the thrust axis, body z, towards that force.
        x, y, z = now.rotation.T @ force
        lean = gains.tilt / max(np.linalg.norm(force), 1e-9)
        p, q, r = now.angular_velocity
        moment = Vec3(-lean * y - gains.rate * p, lean * x - gains.rate * q, -gains.yaw_rate * r)

        # 3. Speeds for the rotors that are believed to work, whether the fault was announced or
        #    detected. `allocate` gives up yaw first.
        wanted = np.array(allocate(self.vehicle, Wrench(z, moment), now.believed_effectiveness))

        # 4. Slow motors are asked for more than the change that is wanted.
        return now.rotor_speeds + self.lead * (wanted - now.rotor_speeds)
