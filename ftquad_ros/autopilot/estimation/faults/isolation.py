"""Which rotors have changed: the fewest that explain the filter's estimate."""

from ftquad_ros.autopilot.estimation.faults.settings import Settings
from ftquad_ros.autopilot.estimation.kalman import Array, pin
from ftquad_ros.jit import big_kernel, kernel
from ftquad_ros.model.vehicle import Four

ETA, SIZE = 7, 11  # where the four η start among the filter's states, and how many states there are

_VALUES, _SCRATCH = 4, 5  # the rows of `trial` that follow the covariance of the η
_PRICE = 30.0  # of naming one more rotor, in squared deviations
_MARGIN = 16.0  # by which the best explanation must beat the next
_LOST = 0.06  # an η below this is taken as 0, until it is above _REVIVED
_REVIVED = 0.1
_DEADBAND = 0.02


@big_kernel
def best_explanation(
    mean: Array, covariance: Array, before: Array, trial: Array
) -> tuple[int, Four, bool]:
    """The changed rotors as a bit mask, the η that go with it, and whether it clearly wins."""
    best, second, choice = 1e300, 1e300, 0
    eta = (float(before[0]), float(before[1]), float(before[2]), float(before[3]))
    block, values, scratch = trial[:_VALUES], trial[_VALUES], trial[_SCRATCH]
    for changed in range(16):
        for i in range(4):
            values[i] = mean[ETA + i]
            for j in range(4):
                block[i, j] = covariance[ETA + i, ETA + j]
        cost = 0.0
        for rotor in range(4):
            named = changed >> rotor & 1
            cost += _PRICE if named else pin(values, block, rotor, float(before[rotor]), scratch)
        if cost < best:
            best, second, choice = cost, best, changed
            eta = (float(values[0]), float(values[1]), float(values[2]), float(values[3]))
        elif cost < second:
            second = cost
    return choice, eta, second - best > _MARGIN


@big_kernel
def settle(
    settings: Settings,
    mean: Array,
    covariance: Array,
    before: Array,
    changed: int,
    eta: Four,
    scratch: Array,
) -> None:
    """Pins the rotors that are whole or lost. The weakened ones go on being tracked."""
    for rotor in range(4):
        value = eta[rotor] if changed >> rotor & 1 else float(before[rotor])
        if value > 1.0 - 0.25 * settings.least_loss or value < _LOST:
            pin(mean, covariance, ETA + rotor, 0.0 if value < _LOST else 1.0, scratch)


@kernel
def _snap(estimate: float, believed: float, least_loss: float) -> float:
    if estimate < (_REVIVED if believed == 0.0 else _LOST):
        return 0.0
    if estimate > 1.0 - (least_loss if believed == 1.0 else 0.5 * least_loss):
        return 1.0
    return estimate if abs(estimate - believed) > _DEADBAND else believed


@kernel
def snapped(settings: Settings, eta: Four, believed: Four) -> Four:
    """What to act on: with hysteresis at 0 and at 1, and with no twitching in between."""
    return (
        _snap(eta[0], believed[0], settings.least_loss),
        _snap(eta[1], believed[1], settings.least_loss),
        _snap(eta[2], believed[2], settings.least_loss),
        _snap(eta[3], believed[3], settings.least_loss),
    )
