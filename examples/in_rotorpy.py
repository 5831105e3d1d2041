"""Our autopilot in a simulator that is not ours: RotorPy's Hummingbird loses a rotor in a lap.

    pip install --no-deps rotorpy==3.0.0    # its vehicle needs only numpy and scipy
    python examples/in_rotorpy.py [KEY:=VALUE ...]

RotorPy has rotor drag, inflow and translational lift, of which the autopilot knows nothing. Nobody
tells it of the fault. The sensors are exact.
"""

import sys
from typing import Any

import numpy as np
from rotorpy.vehicles.hummingbird_params import quad_params as theirs
from rotorpy.vehicles.multirotor import Multirotor
from scipy.spatial.transform import Rotation

from ftquad_ros import Autopilot, Fix, load_scenario

LOST_ROTOR, LOST_AT = 1, 8.0  # in our numbering; s
GRAVITY = 9.81
HOVER_SPEED = np.sqrt(theirs["mass"] * GRAVITY / (4 * theirs["k_eta"]))

# Their rotor 1 turns as ours does, but sits ahead and to the left where ours is to the right.
# So our body frame is theirs turned a quarter to the left, and our rotors are their 1, 3, 4, 2.
TURN = Rotation.from_euler("z", 90, degrees=True)
ORDER = [0, 2, 3, 1]


def their_vehicle() -> dict[str, Any]:
    arm = np.linalg.norm(theirs["rotor_pos"]["r1"])
    # Their drag grows with the rotors' speeds. This is what it comes to on two, which carry all.
    drag = theirs["k_d"] * 2 * np.sqrt(2) * HOVER_SPEED
    return {
        "vehicle.mass": theirs["mass"],
        "vehicle.inertia": [theirs["Iyy"], theirs["Ixx"], theirs["Izz"]],
        "vehicle.layout": "x",
        "vehicle.arm_length": arm,
        "vehicle.thrust_coefficient": theirs["k_eta"],
        "vehicle.moment_coefficient": theirs["k_m"],
        "vehicle.rotor_speed_min": theirs["rotor_speed_min"],
        "vehicle.rotor_speed_max": theirs["rotor_speed_max"],
        "vehicle.motor_time_constant": theirs["tau_m"],
        "vehicle.translational_drag": drag,
        "vehicle.rotational_drag": drag * arm**2,
    }


def main(words: list[str]) -> None:
    overrides = their_vehicle() | {"controller.fault_source": "estimated"}
    overrides |= dict(word.split(":=") for word in words)
    scenario = load_scenario("predictive", overrides=overrides)
    pilot, dt = Autopilot(scenario), 1 / scenario.sim.rate
    state = {
        "x": pilot.reference_position(0.0),
        "v": np.zeros(3),
        "q": TURN.inv().as_quat(),
        "w": np.zeros(3),
        "wind": np.zeros(3),
        "rotor_speeds": np.full(4, HOVER_SPEED),
    }
    model = Multirotor(theirs, state)
    control = {"cmd_motor_speeds": state["rotor_speeds"].copy()}
    errors, found_at = [], None

    for time in np.arange(0.0, scenario.duration, dt):
        attitude = Rotation.from_quat(state["q"]) * TURN
        acceleration = model.statedot(state, control, dt)["vdot"]
        speeds = pilot.step(
            time,
            gyro=TURN.inv().apply(state["w"]),
            accel=attitude.inv().apply(acceleration + np.array([0, 0, GRAVITY])),
            fix=Fix(time, state["x"], state["v"], np.roll(attitude.as_quat(), 1)),
        )
        if time >= LOST_AT:  # RotorPy has no faults, so that motor's command goes astray
            speeds[LOST_ROTOR - 1] = 0.0
        control["cmd_motor_speeds"][ORDER] = speeds
        if time >= scenario.trajectory.start_time:
            errors.append(np.linalg.norm(state["x"] - pilot.reference_position(time)))
        if found_at is None and pilot.believed_effectiveness.min() < 1:
            found_at = time
        state = model.step(state, control, dt)
        if state["x"][2] <= 0:
            sys.exit(f"crashed at {time:.2f} s")

    found = "never" if found_at is None else f"at {found_at:.3f} s"
    print(f"rotor {LOST_ROTOR} lost at {LOST_AT:g} s; a fault was first believed {found}")
    print("believed at the end:", pilot.believed_effectiveness.round(2))
    rmse = np.sqrt(np.mean(np.square(errors)))
    print(f"distance from the path: {rmse:.4f} m RMS, {max(errors):.4f} m at most")
    print(f"spin at the end: {state['w'][2]:.1f} rad/s")


if __name__ == "__main__":
    main(sys.argv[1:])
