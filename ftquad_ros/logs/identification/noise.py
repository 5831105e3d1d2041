"""Parts a sensor's fast signal into white noise, its spectrum's floor, and vibration above that."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import spectrogram

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.logs.identification.estimates import UNKNOWN, Estimate
from ftquad_ros.logs.identification.regression import Windows, all_but_a_part, jackknife

ABOVE = 20.0  # Hz
LEAST_RATE = 150.0  # Hz, below which too little of the spectrum lies above that
_SEGMENT = 0.25  # s, in which a rotor's speed changes little


class Shaking(NamedTuple):
    noise: Estimate  # of one reading
    vibration: list[Estimate]  # rms, by axis


def shaking_of(readings: Array, rate: float) -> Shaking:
    """`readings` are as logged, by window, row and axis."""
    if rate < LEAST_RATE:
        return Shaking(UNKNOWN, [UNKNOWN] * readings.shape[-1])
    readings = _bridged(readings)
    size = round(_SEGMENT * rate)
    frequencies, _, power = spectrogram(
        np.moveaxis(readings, -1, 0), rate, "blackman", size, size // 2, detrend="linear"
    )
    power = power[:, :, (frequencies >= ABOVE) & (frequencies < 0.499 * rate)].swapaxes(1, 2)

    # Each half of the flight picks the other's quietest band, or chance would lower the floor.
    width = max(power.shape[1] // 8, 1)
    quiet = np.empty((len(power), width, *power.shape[2:]))
    for half in range(2):
        usual = uniform_filter1d(power[:, :, 1 - half :: 2].mean(axis=(2, 3)), width, axis=1)
        for axis, middle in enumerate(np.argmin(usual, axis=1)):
            first = min(max(middle - width // 2, 0), power.shape[1] - width)
            quiet[axis, :, half::2] = power[axis, first : first + width, half::2]
    whole = power.mean(axis=(1, 3))

    def levels(windows: Windows | slice) -> Array:
        # A median passes over a peak that sweeps by. That of noise is ln 2 of its mean.
        floor = np.median(quiet[:, :, windows].reshape(len(quiet), -1), axis=1) / math.log(2.0)
        peaks = (whole[:, windows].mean(axis=1) - floor) * power.shape[1] * frequencies[1]
        return np.sqrt([floor.mean() * rate / 2.0, *np.maximum(peaks, 0.0)])

    values = levels(slice(None))
    sigmas = jackknife(np.array([levels(kept) for kept in all_but_a_part(len(readings))]))
    noise, *peaks = (Estimate(float(v), float(s)) for v, s in zip(values, sigmas, strict=True))
    # Vibration that is far below the noise cannot be told from it.
    blur = [0.02 * noise.value**2 / max(peak.value, 0.15 * noise.value, 1e-12) for peak in peaks]
    return Shaking(noise, [peak.widened(by=by) for peak, by in zip(peaks, blur, strict=True)])


def _bridged(readings: Array) -> Array:
    """A line across each reading that is missing."""
    flat = np.moveaxis(readings, -1, 0).reshape(-1)
    there = np.flatnonzero(~np.isnan(flat))
    filled = np.interp(np.arange(len(flat)), there, flat[there])
    return np.moveaxis(filled.reshape(-1, *readings.shape[:2]), 0, -1)
