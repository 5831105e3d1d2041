"""Every scenario key, with its kind and meaning. The defaults are in config/."""

from typing import NamedTuple

from ftquad_ros.control.metrics import Metric
from ftquad_ros.control.settings import ControllerType, FaultSource, ForceRate, OnFault
from ftquad_ros.control.trajectory import Shape
from ftquad_ros.model.vehicle import Layout
from ftquad_ros.scenario.kinds import (
    Choice,
    Flag,
    Kind,
    Number,
    Numbers,
    Orientation,
    Points,
    Rotors,
    nearest,
)


class Key(NamedTuple):
    kind: Kind
    meaning: str
    optional: bool = False


_TIME = Number(0, 1e6)
_PLACE = Number(-1e5, 1e5)
_WEIGHT = Number(0, 1e4)
_GAINS = Numbers(_WEIGHT)
_NOISE = Number(0, 100)
_ERROR = Number(-0.9, 10)
_PAPER_NAMES = {f"e{metric.value}": metric.name.lower() for metric in Metric}

# fmt: off
KEYS: dict[str, Key] = {
    "controller.type": Key(Choice(ControllerType), "Who flies; `external` is your own node"),
    "controller.metric": Key(Choice(Metric, _PAPER_NAMES), "The attitude error for roll and pitch"),
    "controller.gains.position": Key(_GAINS, "k_p per unit mass, 1/s²"),
    "controller.gains.velocity": Key(_GAINS, "k_v per unit mass, 1/s"),
    "controller.gains.attitude": Key(_GAINS, "k_R, N m/rad"),
    "controller.gains.rate": Key(_GAINS, "k_Ω, N m s/rad"),
    "controller.force_rate": Key(Choice(ForceRate), "The last error term kept in Ḟ, for Ω_d"),
    "controller.motor_lead": Key(Number(1, 100), "Commands ω + this × (wanted − ω); 1 is off"),
    "controller.max_tilt_deg": Key(Number(1, 89), "The most tilt that it asks for, degrees"),
    "controller.min_lift": Key(Number(0.01, 0.9), "The least upward force that it asks for, in g"),
    "controller.limit_force": Key(Flag(), "Keep to those two; the paper has no limits"),
    "controller.fault_source": Key(Choice(FaultSource), "How the controller learns of a fault"),
    "controller.announcement_delay": Key(_TIME, "How late an announced fault is told, s"),
    "controller.on_fault": Key(Choice(OnFault), "What to do once a fault is believed"),
    "controller.estimator.gyro_noise": Key(Number(1e-4, 100), "The noise that it expects, rad/s"),
    "controller.estimator.accel_noise": Key(Number(1e-3, 100), "The same, m/s²"),
    "controller.estimator.threshold": Key(Number(1, 1e3), "A jump, in standard deviations"),
    "controller.estimator.least_loss": Key(Number(0.01, 0.8), "The least loss that it believes"),

    "controller.predictive.stages": Key(Number(8, 200, whole=True), "How many stages it plans"),
    "controller.predictive.stage_time": Key(Number(0.002, 0.5), "The length of a stage, s"),
    "controller.predictive.solve_rate": Key(Number(1, 1e4), "How often it plans, Hz"),
    "controller.predictive.passes": Key(Number(1, 20, whole=True), "Solver passes, in trouble"),
    "controller.predictive.trouble": Key(Number(0, 1e9), "A plan that costs more is in trouble"),
    "controller.predictive.tail": Key(Number(0, 100), "Extra time that the last state counts, s"),
    "controller.predictive.reach": Key(Number(0.01, 1e3), "The largest error that it chases, m"),
    "controller.predictive.force_observer": Key(_WEIGHT, "Its bandwidth, rad/s; 0 is off"),
    "controller.predictive.moment_observer": Key(_GAINS, "The same about each body axis, rad/s"),
    "controller.predictive.weights.position": Key(_GAINS, "On the position error, 1/m"),
    "controller.predictive.weights.velocity": Key(_GAINS, "On the velocity error, s/m"),
    "controller.predictive.weights.tilt": Key(_WEIGHT, "On the thrust's direction, 1/rad"),
    "controller.predictive.weights.rate": Key(_GAINS, "On the body's rates, s/rad"),
    "controller.predictive.weights.heading": Key(_WEIGHT, "On yaw, while it can be held, 1/rad"),
    "controller.predictive.weights.thrust": Key(Number(1e-3, 1e4), "On each rotor's extra effort"),

    "trajectory.type": Key(Choice(Shape), "The planned path"),
    "trajectory.center": Key(Numbers(_PLACE), "The middle of a lap, or the place of a hover, m"),
    "trajectory.radii": Key(Numbers(Number(-1e4, 1e4)), "A lap's reach on each axis, m"),
    "trajectory.start_time": Key(_TIME, "The hover before the path starts, s"),
    "trajectory.lap_time": Key(Number(0.1, 1e6), "One lap at full speed, s"),
    "trajectory.ramp_time": Key(Number(0.01, 1e4), "From rest to full speed, and back, s"),
    "trajectory.laps": Key(Number(1, 1e6, whole=True), "How many laps"),
    "trajectory.waypoints": Key(Points(_PLACE), "Places to visit, starting at the first, m", True),
    "trajectory.speed": Key(Number(0.01, 100), "The top speed to a waypoint or a goal, m/s"),

    "vehicle.mass": Key(Number(1e-3, 1e4), "Mass, kg"),
    "vehicle.inertia": Key(Numbers(Number(1e-8, 1e5)), "Principal moments of inertia, kg m²"),
    "vehicle.layout": Key(Choice(Layout), "Rotor 1 ahead (`plus`), or ahead and to the right"),
    "vehicle.arm_length": Key(Number(1e-3, 20), "From the centre to a rotor's axis, m"),
    "vehicle.thrust_coefficient": Key(Number(1e-12, 10), "k_f, N/(rad/s)²"),
    "vehicle.moment_coefficient": Key(Number(1e-15, 10), "k_m, N m/(rad/s)²"),
    "vehicle.rotor_speed_min": Key(Number(0, 1e5), "A running motor's least speed, rad/s"),
    "vehicle.rotor_speed_max": Key(Number(1, 1e5), "A motor's greatest speed, rad/s"),
    "vehicle.motor_time_constant": Key(Number(0, 10), "The motors' lag τ, s; 0 is none"),
    "vehicle.rotational_drag": Key(Number(0, 1e3), "k_rd, N m s"),
    "vehicle.translational_drag": Key(Number(0, 1e3), "k_td, N s/m"),

    "model_error.mass": Key(_ERROR, "The true mass is (1 + this) times the controller's"),
    "model_error.inertia": Key(_ERROR, "The same for the inertia"),
    "model_error.translational_drag": Key(_ERROR, "The same for k_td"),
    "model_error.rotational_drag": Key(_ERROR, "The same for k_rd"),

    "world.wind": Key(Numbers(Number(-100, 100)), "The air's mean velocity, m/s"),
    "world.turbulence": Key(Number(0, 30), "The standard deviation of Dryden gusts, m/s"),

    "sensors.position_noise": Key(_NOISE, "Standard deviation a sample and axis, m"),
    "sensors.velocity_noise": Key(_NOISE, "The same for the velocity, m/s"),
    "sensors.attitude_noise": Key(_NOISE, "The same for the attitude, rad"),
    "sensors.gyro_noise": Key(_NOISE, "The same for the gyro, rad/s"),
    "sensors.accel_noise": Key(_NOISE, "The same for the accelerometer, m/s²"),
    "sensors.gyro_range": Key(Number(0, 1e4), "Where the gyro saturates, rad/s; 0 is never"),
    "sensors.latency": Key(Number(0, 10), "The age of the odometry, s, rounded to steps"),

    "initial.position": Key(Numbers(_PLACE), "The start, m; unset: on the reference", True),
    "initial.velocity": Key(Numbers(Number(-300, 300)), "In the world frame, m/s", True),
    "initial.orientation": Key(Orientation(), "Body to world; unset: level", True),
    "initial.angular_velocity": Key(Numbers(Number(-300, 300)), "In the body frame, rad/s", True),

    "sim.rate": Key(Number(1, 1e5), "Steps of the simulator and the controller, Hz"),
    "sim.duration": Key(Number(1e-3, 1e7), "Cuts the flight short or holds it on, s", True),
    "sim.seed": Key(Number(0, 2**53, whole=True), "Seeds the gusts and the noise"),
    "sim.max_error": Key(Number(1e-3, 1e6), "Farther from the reference is `diverged`, m"),
    "sim.real_time_factor": Key(Number(0, 1e4), "The nodes' pace; 0 is as fast as they can"),
    "sim.lockstep": Key(Flag(), "Wait for each command; false holds the last one"),
    "sim.command_timeout": Key(_TIME, "A controller silent this long has hung, s; 0 is never"),
}

# Each fault has these under `faults.<any name>`.
FAULT_KEYS: dict[str, Key] = {
    "time": Key(_TIME, "When the fault starts, s"),
    "rotors": Key(Rotors(), "The rotors that it strikes"),
    "effectiveness": Key(Number(0, 1), "What is left of them; unset: 0, or 1 if stuck", True),
    "ramp_time": Key(_TIME, "How long the change takes, s; unset: at once", True),
    "stuck": Key(Flag(), "The rotors keep their speed, whatever is commanded", True),
}
# fmt: on

# The fault injector's own parameter.
EFFECTIVENESS = Numbers(Number(0, 1), ("rotor 1", "2", "3", "4"))

MAX_FAULTS = 1000
MAX_NAME = 64

SECTIONS = frozenset(
    {"faults"} | {name.rsplit(".", depth)[0] for name in KEYS for depth in (1, 2, 3)}
)


def key_of(name: str) -> Key | None:
    parts = name.split(".")
    if len(parts) == 3 and parts[0] == "faults":
        named = 0 < len(parts[1]) <= MAX_NAME and parts[1].isprintable()
        return FAULT_KEYS.get(parts[2]) if named else None
    return KEYS.get(name)


def is_section(name: str) -> bool:
    return name in SECTIONS or (name.startswith("faults.") and name.count(".") == 1)


def is_ros_own(name: str) -> bool:
    """Parameters that every ROS node has, and that `ros2 param dump` therefore writes."""
    return name.split(".")[0] in ("use_sim_time", "qos_overrides", "start_type_description_service")


def why_unknown(name: str) -> str:
    """What was expected in place of `name`, with the nearest known key."""
    name = name[:200]
    parts = name.split(".")
    if parts[0] == "faults" and len(parts) == 3:
        if parts[2] in FAULT_KEYS:
            return f"expected a fault's name to be 1 to {MAX_NAME} printable characters"
        field = nearest(parts[2], FAULT_KEYS)
        hint = f"; did you mean faults.{parts[1]}.{field}?" if field else ""
        return f"unknown key, expected one of {', '.join(FAULT_KEYS)}{hint}"
    if name == "effectiveness":
        return "can only be set on a running fault injector; expected a fault under faults here"
    if parts[0] == "faults":
        return "expected named faults, such as first: {time: 1.0, rotors: [1]}"
    if name in SECTIONS:
        return f"a section, expected keys under it: {', '.join(_children(name))}"
    ending = [key for key in KEYS if key.endswith("." + name) or name.startswith(key + ".")]
    misplaced = [key for key in KEYS if key.endswith("." + parts[-1])]
    known = [*KEYS, *SECTIONS, *(f"faults.{parts[-2:][0]}.{field}" for field in FAULT_KEYS)]
    meant = next(iter(ending), None) or nearest(name, known, 0.8) or next(iter(misplaced), None)
    meant = meant or nearest(name, known) or _by_last_part(parts[-1])
    parent = name.rpartition(".")[0]
    options = ", ".join(_children(parent if parent in SECTIONS else ""))
    return f"unknown key, expected one of {options}" + (f"; did you mean {meant}?" if meant else "")


def _by_last_part(part: str) -> str | None:
    keys = {key.rpartition(".")[2]: key for key in reversed(KEYS)}
    return keys.get(nearest(part, keys, 0.75) or "")


def _children(section: str) -> list[str]:
    prefix = section + "." if section else ""
    names = (key for key in (*KEYS, "faults") if key.startswith(prefix))
    return list(dict.fromkeys(key.removeprefix(prefix).split(".")[0] for key in names))
