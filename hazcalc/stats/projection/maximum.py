"""The maximum of a log-likelihood of a few parameters, by Newton's method on central differences."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from hazcalc.arrays import Floats

LogLikelihood = Callable[[Floats], float]
_MAX_STEPS, _MAX_HALVINGS = 60, 25
_LONGEST_STEP, _NEGLIGIBLE_STEP = 2, 1e-3
_FIRST_DIFFERENCE, _LONGEST_DIFFERENCE = 1e-4, 1e-2
_RUNAWAY = 200  # time is rescaled, so no parameter or standard error of a true maximum is as large


@dataclass(frozen=True, eq=False)
class Maximum:
    theta: Floats
    log_likelihood: float
    axes: Floats  # columns of one standard error each: the covariance is axes @ axes.T


def maximise(log_likelihood: LogLikelihood, theta: Floats, axes: Floats | None = None) -> Maximum | None:
    """None if there is no peak to be found. `axes` are those of a maximum nearby, if one is known.

    Differences are taken along the axes of the last step's covariance, so their error does not depend on the
    parameters' scales or correlation.
    """
    value = log_likelihood(theta)
    for _ in range(_MAX_STEPS):
        basis = _differences(axes, value) if axes is not None else np.eye(len(theta)) * _FIRST_DIFFERENCE
        score, information = _derivatives(log_likelihood, theta, value, basis)
        if not np.isfinite(information).all() or not information.any() or np.abs(theta).max() > _RUNAWAY:
            return None
        curvatures, directions = np.linalg.eigh(information)
        # Taking each curvature as positive makes the step climb, even from a saddle.
        whitening = directions / np.sqrt(np.maximum(np.abs(curvatures), 1e-12 * np.abs(curvatures).max()))
        was_scaled, axes, standard_score = axes is not None, basis @ whitening, score @ whitening
        step, gain = axes @ standard_score, float(standard_score @ standard_score) / 2
        # Near a true maximum the steps vanish with the gains. On a ridge that leads to infinity only the gains do.
        if was_scaled and gain < max(1e-7, 1e-13 * abs(value)) and np.abs(step).max() < _NEGLIGIBLE_STEP:
            is_peak = curvatures[0] > 0 and np.abs(axes).max() < _RUNAWAY
            return Maximum(theta + step, value + gain, axes) if is_peak else None
        if (better := _advance(log_likelihood, theta, value, step)) is None:
            return None
        theta, value = better
    return None


def _differences(axes: Floats, value: float) -> Floats:
    """A small part of a standard error, yet enough to stand clear of the rounding error of the log-likelihood."""
    directions, lengths, _ = np.linalg.svd(axes)
    return np.asarray(directions * np.minimum(lengths * max(1e-3, 1e-5 * abs(value) ** 0.5), _LONGEST_DIFFERENCE))


def _derivatives(log_likelihood: LogLikelihood, theta: Floats, value: float, basis: Floats) -> tuple[Floats, Floats]:
    """The score and the information, with the columns of `basis` as units."""
    up, down = (np.array([log_likelihood(theta + sign * column) for column in basis.T]) for sign in (1, -1))
    information = np.diag(2 * value - up - down)
    for one, other in combinations(range(len(theta)), 2):
        both = basis[:, one] + basis[:, other]
        along_both = 2 * value - log_likelihood(theta + both) - log_likelihood(theta - both)
        mixed = (along_both - information[one, one] - information[other, other]) / 2
        information[one, other] = information[other, one] = mixed
    return (up - down) / 2, information


def _advance(log_likelihood: LogLikelihood, theta: Floats, value: float, step: Floats) -> tuple[Floats, float] | None:
    step = step / max(1.0, float(np.abs(step).max()) / _LONGEST_STEP)
    for _ in range(_MAX_HALVINGS):
        if value - 1e-13 * abs(value) <= (reached := log_likelihood(theta + step)) < np.inf:
            return theta + step, reached
        step = step / 2
    return None
