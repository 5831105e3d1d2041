"""The prediction-error method, for equations that hold inside the autopilot's loop.

The autopilot answers each gust and each error of the gyro, so the rotors' speeds are correlated
with past residuals, and plain least squares would find the controller's inverse. The bias goes if
the residuals are made white, since no command can answer what has yet to happen.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import least_squares

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.logs.identification.estimates import Estimate
from ftquad_ros.logs.identification.regression import Equations, coefficients_of, fit, trend

_ORDER = 4  # of the residuals' autoregression
_ROUNDS, _MOST_TURNS, _SETTLED = 3, 40, 1.0 - 2e-5
_NUDGE = 2e-4  # s
_BIAS = 0.15  # of a coefficient whose term is lost in the noise; chosen on simulated flights


class Channel(NamedTuple):
    """One axis or one rotor, by window and row. All of a fit's channels share its coefficients."""

    measured: Array
    terms: Sequence[Array]
    degree: int  # of each window's own trend


class Prediction(NamedTuple):
    times: list[Estimate]
    coefficients: list[Estimate]
    biases: list[float]  # the share by which each may still be biased
    misfit: float  # the geometric mean of the channels' errors of prediction


def _whitener(channel: Channel, taps: Array) -> Array:
    """The matrix that filters a window by `taps`, and takes out its trend."""
    count = channel.measured.shape[1]
    matrix = sliding_window_view(np.eye(count), len(taps), axis=0) @ taps
    basis = np.linalg.qr(trend(len(matrix), channel.degree))[0]
    return np.asarray(matrix - basis @ (basis.T @ matrix))


def _whitened(channel: Channel, matrix: Array) -> Equations:
    return Equations(channel.measured @ matrix.T, matrix @ np.stack(channel.terms, axis=-1))


def _known(like: Equations, place: int, prior: Estimate) -> Equations:
    """A prior as one more row, shared out among the windows."""
    windows, _, count = like.terms.shape
    weight = np.full((windows, 1), 1.0 / (prior.sigma * np.sqrt(windows)))
    return Equations(weight * prior.value, weight[..., None] * np.eye(count)[place])


def _taps(channel: Channel, coefficients: Array) -> Array:
    """The filter that leaves this channel's residuals white, with a variance of 1."""
    residuals = channel.measured - np.stack(channel.terms, axis=-1) @ coefficients
    *past, now = np.moveaxis(sliding_window_view(residuals, _ORDER + 1, axis=1), -1, 0)
    guess = Equations.of(now, past, trend(now.shape[1], channel.degree))
    weights = coefficients_of(guess)
    size = max(float(np.std(guess.measured - guess.terms @ weights)), 1e-9)
    return np.append(-weights, 1.0) / size


def predict(
    channels: Callable[[Array], list[Channel]],
    start: Sequence[float] = (),
    bounds: Sequence[Sequence[float]] = (),
    priors: Mapping[int, Estimate] | None = None,
) -> Prediction:
    """Finds the coefficients, and any lags and delays on which the channels depend.

    `priors` has what is known beforehand of some coefficients, by their place.
    """
    times = np.array(start, dtype=float)
    known = list((priors or {}).items())
    taps = [np.array([-1.0, 1.0]) / (np.std(np.diff(c.measured)) or 1.0) for c in channels(times)]
    whiteners = list(map(_whitener, channels(times), taps))

    def equations(these: list[Channel]) -> Equations:
        parts = list(map(_whitened, these, whiteners))
        return Equations.joined([*parts, *(_known(parts[0], *each) for each in known)])

    def residuals(milliseconds: Array) -> Array:
        now = equations(channels(milliseconds / 1e3))
        return np.ravel(now.measured - now.terms @ coefficients_of(now))

    for turn in range(_ROUNDS if len(times) else 1):
        if turn:
            limits = 1e3 * np.array(bounds).T
            times = least_squares(residuals, 1e3 * times, bounds=limits, ftol=1e-3, max_nfev=8).x
            times /= 1e3
        these, before = channels(times), np.inf
        for _ in range(_MOST_TURNS):  # the coefficients and the filters, each given the other
            values = coefficients_of(equations(these))
            taps = [_taps(channel, values) for channel in these]
            whiteners[:] = map(_whitener, these, taps)
            misfit = float(np.exp(-np.mean([np.log(each[-1]) for each in taps])))
            if misfit > _SETTLED * before:
                break
            before = misfit

    # Linearised there, the times are terms like the others, and share in the errors.
    measured, terms = found = equations(these)
    values = coefficients_of(found)
    nudged = (equations(channels(times + step)) for step in _NUDGE * np.eye(len(times)))
    slopes = [((each.terms - terms) @ values / _NUDGE)[..., None] for each in nudged]
    whole = fit(Equations(measured, np.concatenate([terms, *slopes], axis=-1)))
    own, steps = whole.coefficients[: len(values)], whole.coefficients[len(values) :]
    return Prediction(
        # A step that is still wanted means that a bound holds it back.
        [
            Estimate(t, s.sigma).widened(by=s.value)
            for t, s in zip(times.tolist(), steps, strict=True)
        ],
        [Estimate(v, each.sigma) for v, each in zip(values.tolist(), own, strict=True)],
        [_BIAS * doubt for doubt in fit(found).doubts],
        misfit,
    )
