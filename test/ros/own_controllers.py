"""Controllers as a user would write them."""

import json
import sys
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np

from ftquad_ros import kit
from ftquad_ros.kit import Key, Vec3, Wrench, add, allocate, kernel, norm, scale, sub


class Gains(NamedTuple):
    stiffness: Annotated[float, Key("Pull towards the path", "1/s²", (0, 100), live=True)] = 9.0


@kernel
def tilt(stiffness, vehicle, state, reference, believed):
    pull = scale(stiffness, sub(reference.position, state.position))
    damping = scale(4.0, sub(reference.velocity, state.velocity))
    force = scale(vehicle.mass, add(add(pull, damping), Vec3(0.0, 0.0, kit.GRAVITY)))
    f, w = kit.to_body(kit.to_rotation(state.quat_wxyz), force), state.rate_body
    moment = Vec3(-f.y / norm(f) - 0.1 * w.x, f.x / norm(f) - 0.1 * w.y, -0.005 * w.z)
    return allocate(vehicle, Wrench(f.z, moment), believed)


class Compiled:
    Settings = Gains

    @staticmethod
    @kernel
    def step(settings, vehicle, state, reference, believed):
        return tilt(settings.stiffness, vehicle, state, reference, believed)


class Plain:
    """Uses all that it observes, so that a reading which differs would change the flight."""

    Settings = Gains

    def __init__(self, briefing):
        self.vehicle, self.stiffness = briefing.vehicle, briefing.settings.stiffness

    def step(self, now):
        state = kit.Body(
            Vec3(*now.position), Vec3(*now.velocity), kit.Quat(*now.quat_wxyz), Vec3(*now.gyro)
        )
        wanted = kit.Reference(*[Vec3(*now.reference_position), Vec3(*now.reference_velocity)] * 2)
        speeds = tilt(
            self.stiffness, self.vehicle, state, wanted, tuple(now.believed_effectiveness)
        )
        return np.array(speeds) + 1e-4 * sum(np.sum(value) for value in vars(now).values())


class Broken(Plain):
    def step(self, now):
        if now.time >= 0.1:
            return {}["gain"]
        return super().step(now)


class Curious(Plain):
    """Writes down what its process was given, in the folder that it is run from."""

    def __init__(self, briefing):
        super().__init__(briefing)
        print(json.dumps({"error": "only a print"}))
        given = Path(sys.argv[sys.argv.index("--params-file") + 1]).read_text()
        Path("given.yaml").write_text(given)
