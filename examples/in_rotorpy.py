"""Our autopilot in a simulator that is not ours: RotorPy's Hummingbird loses two rotors in a lap.

    pip install --no-deps rotorpy==3.0.0    # what is used here needs only numpy and scipy
    python examples/in_rotorpy.py [KEY:=VALUE ...]

The vehicle, the IMU and the motion capture are RotorPy's, with its default noise. The motion
capture comes 100 times a second, 20 ms late, with its spikes. The autopilot gets no rotor speeds,
and nobody tells it of the fault.
"""

import sys
from collections import deque
from typing import Any

import numpy as np
from rotorpy.sensors.external_mocap import MotionCapture
from rotorpy.sensors.imu import Imu
from rotorpy.vehicles.hummingbird_params import quad_params as theirs
from rotorpy.vehicles.multirotor import Multirotor
from scipy.spatial.transform import Rotation

from ftquad_ros import Autopilot, Fix, load_scenario

LOST_ROTORS, LOST_AT = [1, 2], 8.0  # an opposing pair, in our numbering; s
MOCAP_RATE, MOCAP_LATENCY = 100, 0.02  # Hz; s
HOVER_SPEED = np.sqrt(theirs["mass"] * 9.81 / (4 * theirs["k_eta"]))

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


def their_sensors(imu: Imu, mocap: MotionCapture) -> dict[str, Any]:
    return {
        "sensors.gyro_noise": imu.rate_scale * imu.gyro_variance[0],
        "sensors.accel_noise": imu.rate_scale * imu.accel_variance[0],
        "sensors.position_noise": mocap.rate_scale * mocap.pos_density[0],
        "sensors.velocity_noise": mocap.rate_scale * mocap.vel_density[0],
        "sensors.attitude_noise": mocap.rate_scale * mocap.att_density[0],
    }


def main(words: list[str]) -> None:
    imu, mocap = Imu(), MotionCapture(MOCAP_RATE)
    overrides = their_vehicle() | their_sensors(imu, mocap)
    overrides |= {"controller.state_source": "estimated", "controller.fault_source": "estimated"}
    overrides |= dict(word.split(":=") for word in words)
    scenario = load_scenario("predictive", overrides=overrides)
    pilot, dt = Autopilot(scenario), 1 / scenario.sim.rate
    np.random.seed(scenario.sim.seed)  # RotorPy draws its noise from there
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
    under_way: deque[Fix] = deque()
    errors, misses, found_at = [], [], None

    for step, time in enumerate(np.arange(0.0, scenario.duration, dt)):
        if step % round(scenario.sim.rate / MOCAP_RATE) == 0:
            seen = mocap.measurement(state, with_noise=True, with_artifacts=True)
            attitude = Rotation.from_quat(seen["q"]) * TURN
            under_way.append(Fix(time, seen["x"], seen["v"], np.roll(attitude.as_quat(), 1)))
        # It starts in the air, so it cannot wait for the first.
        due = under_way and (step == 0 or under_way[0].time + MOCAP_LATENCY < time + dt / 2)
        felt = imu.measurement(state, model.statedot(state, control, dt))
        speeds = pilot.step(
            time,
            gyro=TURN.inv().apply(felt["gyro"]),
            accel=TURN.inv().apply(felt["accel"]),
            fix=under_way.popleft() if due else None,
        )
        if time >= LOST_AT:  # RotorPy has no faults, so those motors' commands go astray
            speeds[np.subtract(LOST_ROTORS, 1)] = 0.0
        control["cmd_motor_speeds"][ORDER] = speeds
        if time >= scenario.trajectory.start_time:
            errors.append(np.linalg.norm(state["x"] - pilot.reference_position(time)))
            misses.append(np.linalg.norm(state["x"] - pilot.estimate.position))
        if found_at is None and pilot.believed_effectiveness.min() < 1:
            found_at = time
        state = model.step(state, control, dt)
        if state["x"][2] <= 0:
            sys.exit(f"crashed at {time:.2f} s")

    found = "never" if found_at is None else f"at {found_at:.3f} s"
    print(f"rotors {LOST_ROTORS} lost at {LOST_AT:g} s; a fault was first believed {found}")
    print("believed at the end:", pilot.believed_effectiveness.round(2))
    rmse, missed = np.sqrt(np.mean(np.square([errors, misses]), axis=1))
    print(f"distance from the path: {rmse:.4f} m RMS, {max(errors):.4f} m at most")
    print(f"the estimate's error: {missed:.4f} m RMS")
    print(f"spin at the end: {state['w'][2]:.1f} rad/s")


if __name__ == "__main__":
    main(sys.argv[1:])
