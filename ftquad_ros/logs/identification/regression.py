"""Least squares over short windows of a flight, with errors from the windows' disagreement."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.stats import t as student

from ftquad_ros.geometry.arrays import Array
from ftquad_ros.logs.identification.estimates import UNKNOWN, Estimate

Windows = NDArray[np.intp]  # some of them, by index

_GROUPS = 12


class Equations(NamedTuple):
    """measured = terms · coefficients, by window and row, with each window's own part taken out."""

    measured: Array
    terms: Array

    @staticmethod
    def of(measured: Array, terms: Sequence[Array], own: Array) -> "Equations":
        """`own` has the columns on which each window has coefficients of its own."""
        both = np.stack([measured, *terms], axis=-1)
        both = both - own @ (np.linalg.pinv(own, 1e-6) @ both)
        return Equations(both[..., 0], both[..., 1:])

    @staticmethod
    def joined(parts: Sequence["Equations"]) -> "Equations":
        return Equations(*(np.concatenate(each, axis=1) for each in zip(*parts, strict=True)))


class Fit(NamedTuple):
    coefficients: list[Estimate]
    residuals: Array
    # For each term, from 0 to 1: the residuals' share of the power that the other terms leave.
    # Noise in a term, or fed back into it, biases its coefficient only as far as this allows.
    doubts: list[float]


def trend(rows: int, degree: int) -> Array:
    return np.vander(np.linspace(-1.0, 1.0, rows), degree + 1)


def _solved(gram: Array, moments: Array) -> tuple[Array, Array]:
    """The coefficients, and the inverse of `gram`. A term that says nothing gets 0."""
    sizes = np.sqrt(np.diag(gram))
    scale = np.outer(*[np.where(sizes > 1e-12, sizes, 1.0)] * 2)
    inverse = np.linalg.inv(gram / scale + 1e-10 * np.eye(len(gram))) / scale
    return inverse @ moments, inverse


def coefficients_of(equations: Equations) -> Array:
    flat = equations.terms.reshape(-1, equations.terms.shape[-1])
    return _solved(flat.T @ flat, flat.T @ equations.measured.ravel())[0]


def fit(equations: Equations) -> Fit:
    """Filtered residuals are correlated, so the textbook error would be far too small.

    This is a block jackknife: the fit is repeated with each part of the flight left out.
    """
    measured, terms = equations
    grams = terms.swapaxes(1, 2) @ terms
    moments = np.einsum("wri,wr->wi", terms, measured)
    gram, moment = grams.sum(axis=0), moments.sum(axis=0)
    values, inverse = _solved(gram, moment)
    others = [
        _solved(grams[kept].sum(axis=0), moments[kept].sum(axis=0))[0]
        for kept in all_but_a_part(len(grams))
    ]
    residuals = measured - terms @ values
    alone = values**2 / np.diag(inverse)
    doubts = 1.0 - alone / np.maximum(alone + np.sum(residuals**2), 1e-100)
    found = zip(values, jackknife(np.array(others)), np.diag(gram), strict=True)
    estimates = [
        Estimate(float(v), float(s)) if power > 1e-24 else UNKNOWN for v, s, power in found
    ]
    return Fit(estimates, residuals, doubts.tolist())


def all_but_a_part(count: int) -> list[Windows]:
    parts = np.array_split(np.arange(count), min(count, _GROUPS))
    return [np.setdiff1d(np.arange(count), part) for part in parts]


def jackknife(repeats: Array) -> Array:
    """Widened where the parts are few, so that two deviations still hold 95%."""
    count = len(repeats)
    if count < 2:
        return np.full(repeats.shape[1:], math.inf)
    return np.asarray(
        np.sqrt((count - 1) * repeats.var(axis=0)) * student.ppf(0.977, count - 1) / 2
    )
