"""The law of my_controller.py as kernels, which are compiled as the built-in controllers are.

    ftquad fly one_rotor --controller compiled_controller.py:CompiledController

A kernel works on floats and tuples, calls only `math` and other kernels, and makes no list or
array. FTQUAD_NO_NUMBA=1 runs it as plain Python, for `print` and the debugger.
"""

from typing import Annotated, NamedTuple

from ftquad_ros.kit import (
    GRAVITY,
    Body,
    Briefing,
    Four,
    Key,
    Reference,
    Vec3,
    Vehicle,
    Wrench,
    add,
    allocate,
    kernel,
    norm,
    scale,
    sub,
    to_body,
    to_rotation,
)


class Gains(NamedTuple):
    position: Annotated[float, Key("Pull to the path", "1/s²", (0, 100), tune=(2, 20))] = 7.0
    velocity: Annotated[float, Key("Its damping", "1/s", (0, 100), tune=(1, 8))] = 3.0
    tilt: Annotated[float, Key("Pull on the tilt", "N m/rad", (0, 100), tune=(0.3, 4))] = 1.5
    rate: Annotated[float, Key("Its damping", "N m s", (0, 10), tune=(0.03, 0.4))] = 0.13
    yaw_rate: Annotated[float, Key("Damping of the spin", "N m s", (0, 10))] = 0.005
    motor_time: Annotated[float, Key("The lag to hurry motors to", "s", (1e-3, 1))] = 0.0125


class Memory(NamedTuple):
    lead: float


@kernel
def wanted_force(gains: Gains, mass: float, state: Body, reference: Reference) -> Vec3:
    pull = scale(gains.position, sub(reference.position, state.position))
    damping = scale(gains.velocity, sub(reference.velocity, state.velocity))
    lift = Vec3(0.0, 0.0, GRAVITY)
    return scale(mass, add(add(add(reference.acceleration, pull), damping), lift))


@kernel
def hurried(now: Four, wanted: Four, lead: float) -> Four:
    return (
        now[0] + lead * (wanted[0] - now[0]),
        now[1] + lead * (wanted[1] - now[1]),
        now[2] + lead * (wanted[2] - now[2]),
        now[3] + lead * (wanted[3] - now[3]),
    )


class CompiledController:
    """No object is made of this class: it only gathers the parts."""

    Settings = Gains

    @staticmethod
    def start(briefing: Briefing) -> Memory:
        """Plain Python, before each flight.

        To change the memory in flight, as an integrator does, set WRITES = ("command", "memory")
        and return both from `step`.
        """
        return Memory(max(1.0, briefing.vehicle.motor_time_constant / briefing.settings.motor_time))

    @staticmethod
    @kernel
    def step(
        # Each parameter asks for a signal by its name. docs/pipeline.md lists them.
        settings: Gains,
        memory: Memory,
        vehicle: Vehicle,
        state: Body,
        reference: Reference,
        believed: Four,
        rotor_speeds: Four,
    ) -> Four:
        force = wanted_force(settings, vehicle.mass, state, reference)
        x, y, z = to_body(to_rotation(state.quat_wxyz), force)
        lean = settings.tilt / max(norm(force), 1e-9)
        p, q, r = state.rate_body
        moment = Vec3(
            -lean * y - settings.rate * p, lean * x - settings.rate * q, -settings.yaw_rate * r
        )
        return hurried(rotor_speeds, allocate(vehicle, Wrench(z, moment), believed), memory.lead)
