"""One step of the detector: from readings to each rotor's effectiveness.

A jump in any tap is sized for a while against the baseline as it stood, and then settled. A drift
of the baseline itself is settled at once. A weakened rotor is tracked from then on, and a lost
one stays lost until it is clearly back.
"""

import math

from ftquad_ros.autopilot.estimation.faults.isolation import explain, is_quiet, step_towards
from ftquad_ros.autopilot.estimation.faults.memory import (
    BASE,
    BLIND_FOR,
    COLUMNS,
    DELAYS,
    FITTED,
    HOLD_FOR,
    IS_STOPPED,
    JUDGING,
    JUMP_AGE,
    JUMP_TAP,
    LATEST,
    LEARNT_FOR,
    LIFT,
    PITCH,
    RATES,
    ROLL,
    RUNNING_FOR,
    SETTLED,
    SQUARES,
    STILL_FOR,
    TRIM,
    UNKNOWN,
    UPSET,
    Memory,
)
from ftquad_ros.autopilot.estimation.faults.residuals import (
    compare,
    effect,
    expected,
    has_settled,
    learn_noise,
    low_pass,
    thrust,
)
from ftquad_ros.autopilot.estimation.faults.settings import Settings
from ftquad_ros.autopilot.estimation.faults.tachometer import read_speeds
from ftquad_ros.geometry.vectors import clip
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.readings import Imu
from ftquad_ros.model.vehicle import Four, Vehicle

LEARNING = 1.5  # s of flight that the trims take, and that an unknown vehicle is not judged for
_TRIM_MEMORY = 40.0  # s, after that
_SIZING = 0.2  # s
_ANSWER = 0.02  # s
_TRACKING = 0.1  # s
_SETTLING = 0.5  # s
_MARGIN = 5.5  # squared deviations
_IDLE = 0.5  # rotors
_DEADBAND = 0.02
_QUIET = BASE - 1  # the last tap before the baseline


@kernel
def interrupt(m: Memory) -> None:
    """For a gap in the readings, or time on the ground. The belief is held."""
    m.scalars[RUNNING_FOR] = m.scalars[JUDGING] = 0.0
    if m.scalars[LEARNT_FOR] > 0.0:
        m.scalars[HOLD_FOR] = max(m.scalars[HOLD_FOR], 0.04)
        m.scalars[UPSET] = max(m.scalars[UPSET], 0.005)


@kernel
def _is_whole(m: Memory) -> bool:
    whole = True
    for rotor in range(4):
        whole = whole and m.rotors[LATEST, rotor] == 1.0 and m.rotors[IS_STOPPED, rotor] == 0.0
    return whole


@kernel
def _lost_below(m: Memory) -> float:
    return 0.35 if m.scalars[UNKNOWN] else 0.1


@big_kernel
def _is_flying(m: Memory, dt: float) -> bool:
    """False on the ground, as far as the IMU and the rotors can tell."""
    s, quiet = m.scalars, m.taps[_QUIET]
    felt, given = quiet[LIFT], expected(m, _QUIET, LIFT)
    tilting = abs(quiet[RATES]) + abs(quiet[RATES + 1])
    s[STILL_FOR] = s[STILL_FOR] + dt if tilting < 0.02 else 0.0
    if not _is_whole(m):
        return True
    if s[UNKNOWN]:
        resting = abs(felt - 4.0) < 0.3 and tilting < 0.3
        learning = s[LEARNT_FOR] < LEARNING
        if ((resting or learning) and given > 1.4 * felt) or (learning and s[STILL_FOR] > 0.5):
            s[LEARNT_FOR] = 0.0  # what was taken for a hover was the rotors idling
        if s[LEARNT_FOR] == 0.0:
            for column in range(COLUMNS):
                m.taps[BASE, column] = quiet[column]
            for rotor in range(4):
                m.rotors[TRIM, rotor] = 1.0 / (quiet[SQUARES + rotor] + 1e-12)
            return bool(given > 0.1)
    if felt - given > 1.5 + 0.25 * given:  # something else bears the weight
        s[HOLD_FOR] = _SETTLING
    return True


@big_kernel
def _learn_trims(m: Memory, dt: float) -> None:
    age = m.scalars[LEARNT_FOR]
    share = dt / (age + 0.3 if age < LEARNING else _TRIM_MEMORY)
    for rotor in range(4):
        excess = 0.0
        for channel in range(4):
            excess += m.shares[rotor, channel] * m.residual[BASE, channel]
        if m.scalars[UNKNOWN] and age < LEARNING:
            hover = 4.0 * m.taps[_QUIET, SQUARES + rotor] / max(m.taps[_QUIET, LIFT], 1.0)
            if hover > 0.0:
                old = 1.0 / m.rotors[TRIM, rotor]
                m.rotors[TRIM, rotor] = 1.0 / (old + (hover - old) * dt / (age + dt))
        else:
            m.rotors[TRIM, rotor] *= 1.0 + share * clip(excess, -0.15, 0.15)


@big_kernel
def _adopt(m: Memory, tap: int, deviation: float) -> None:
    """Takes up the last explanation."""
    lost = _lost_below(m)
    for rotor in range(4):
        eta, before = m.rotors[FITTED, rotor], m.rotors[LATEST, rotor]
        # A rotor that was all but lost, and that the controller has let go, shows little more.
        idle = eta < m.rotors[SETTLED, rotor] and thrust(m, tap, rotor) < _IDLE
        held = (idle and before < 2.0 * lost) or (before == 0.0 and eta < lost + 3.0 * deviation)
        m.rotors[LATEST, rotor] = 0.0 if held or eta < lost else eta


@big_kernel
def _settle(m: Memory, jumped: bool) -> None:
    for rotor in range(4):
        change = m.rotors[LATEST, rotor] - m.rotors[SETTLED, rotor]
        m.rotors[SETTLED, rotor] = m.rotors[LATEST, rotor]
        if jumped:  # the baseline is from before it
            for channel in range(4):
                m.taps[BASE, channel] += change * effect(m, BASE, channel, rotor)
    m.scalars[JUMP_AGE] = 0.0


@big_kernel
def _track(m: Memory, least_loss: float, dt: float) -> None:
    for rotor in range(4):
        eta = m.rotors[SETTLED, rotor]
        if 0.0 < eta < 1.0:
            eta += step_towards(m, rotor) * dt / (_TRACKING + dt)
            eta = 0.0 if eta < _lost_below(m) else 1.0 if eta > 1.0 - 0.25 * least_loss else eta
            m.rotors[SETTLED, rotor] = m.rotors[LATEST, rotor] = eta


@kernel
def _news(m: Memory) -> tuple[float, bool, bool]:
    """The last explanation's largest change, and whether it names more rotors, and drops any."""
    largest, adds, drops = 0.0, False, False
    for rotor in range(4):
        change = abs(m.rotors[FITTED, rotor] - m.rotors[SETTLED, rotor])
        named = m.rotors[LATEST, rotor] != m.rotors[SETTLED, rotor]
        largest = max(largest, change)
        adds, drops = adds or (change > 0.0 and not named), drops or (change == 0.0 and named)
    return largest, adds, drops


@big_kernel
def _look(m: Memory, settings: Settings, dt: float) -> None:
    """For a jump or a drift, in the earliest tap that shows one."""
    s, least, last = m.scalars, settings.least_loss, BASE
    if s[UNKNOWN] and not _is_whole(m):  # a typical vehicle is a poor guide to a spin
        tipping = abs(m.taps[_QUIET, RATES]) + abs(m.taps[_QUIET, RATES + 1])
        least, last = max(least, 0.5), _QUIET
        s[UPSET] = max(s[UPSET], 0.04 + (0.04 * tipping) ** 2)
    for tap in range(1, last + 1):
        if is_quiet(m, tap, settings.threshold) or not has_settled(m, tap):
            continue
        found = explain(m, tap, 0.4 * least)
        if found.evidence > settings.threshold**2 and _news(m)[0] >= least:
            s[JUDGING] = found.margin > _MARGIN  # something is wrong, but which rotor?
            if s[JUDGING]:
                _adopt(m, tap, found.deviation)
                if tap == BASE:
                    _settle(m, False)
                else:
                    s[JUMP_AGE], s[JUMP_TAP] = dt, tap
                return
    _track(m, settings.least_loss, dt)


@big_kernel
def _size(m: Memory, settings: Settings, dt: float) -> None:
    """A jump, by the quietest tap that it has passed through."""
    s, tap = m.scalars, int(m.scalars[JUMP_TAP])
    s[JUMP_AGE] += dt
    s[UPSET] += dt / _SIZING * (0.1 if s[UNKNOWN] else 0.02)
    while tap < _QUIET and s[JUMP_AGE] > 2.5 * DELAYS[tap + 1]:
        tap += 1
    found = explain(m, tap, 0.4 * settings.least_loss)
    largest, adds, drops = _news(m)
    if found.evidence > settings.threshold**2 and largest >= settings.least_loss:
        # By then the autopilot has answered, which an unknown vehicle's log may show too late.
        late = s[UNKNOWN] > 0.0 and s[JUMP_AGE] > _ANSWER
        if found.margin > _MARGIN if drops else not (adds and late):
            _adopt(m, tap, found.deviation)
    if s[JUMP_AGE] > _SIZING:
        _settle(m, True)


@kernel
def _acted_on(m: Memory, rotor: int, believed: float, least_loss: float) -> float:
    """With hysteresis at 1, and no twitching below it."""
    eta = 0.0 if m.rotors[IS_STOPPED, rotor] else float(m.rotors[LATEST, rotor])
    if eta > 1.0 - (least_loss if believed == 1.0 else 0.5 * least_loss):
        return 1.0
    return eta if eta == 0.0 or abs(eta - believed) > _DEADBAND else believed


@big_kernel
def estimate(
    m: Memory,
    settings: Settings,
    vehicle: Vehicle,
    dt: float,
    imu: Imu,
    measured: Four,
    command: Four,
    believed: Four,
) -> Four:
    """The belief that follows `believed`. `command` held over the last `dt`; NaN is unknown."""
    s = m.scalars
    timing = read_speeds(m, vehicle, measured, command, dt)
    gyro, accel = imu
    if not math.isfinite(timing + gyro.x + gyro.y + gyro.z + accel.x + accel.y + accel.z):
        interrupt(m)
        return believed
    low_pass(m, vehicle, imu, dt)
    s[RUNNING_FOR] += dt
    s[HOLD_FOR] = max(s[HOLD_FOR] - dt, 0.0)
    s[JUDGING] = 0.0
    tumbling = m.channels[BLIND_FOR, ROLL] + m.channels[BLIND_FOR, PITCH] > 0.0
    if _is_flying(m, dt) and s[HOLD_FOR] == 0.0 and not tumbling:
        compare(m, timing)
        learning = s[UNKNOWN] > 0.0 and s[LEARNT_FOR] < LEARNING
        if not learning:
            s[JUDGING] = 1.0
            if s[JUMP_AGE] > 0.0:
                _size(m, settings, dt)
            else:
                _look(m, settings, dt)
        if s[JUMP_AGE] == 0.0:
            if s[LEARNT_FOR] > 0.3 or not learning:
                learn_noise(m, dt, learning)
            if _is_whole(m):
                _learn_trims(m, dt)
            s[LEARNT_FOR] += dt
            s[UPSET] -= s[UPSET] * dt / (_SETTLING + dt)
    least = settings.least_loss
    return (
        _acted_on(m, 0, believed[0], least),
        _acted_on(m, 1, believed[1], least),
        _acted_on(m, 2, believed[2], least),
        _acted_on(m, 3, believed[3], least),
    )
