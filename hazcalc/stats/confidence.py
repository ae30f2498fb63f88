"""Confidence limits that several estimators share."""

import numpy as np
from scipy.special import gammainccinv, gammaincinv, ndtri

from hazcalc.arrays import Floats
from hazcalc.errors import InputError
from hazcalc.stats.arguments import proportion


def alpha_of(confidence: float) -> float:
    if proportion("The confidence level", confidence) in (0, 1):
        raise InputError(f"The confidence level is {confidence:g}. Enter a number between 0 and 1, such as 0.95.")
    return 1 - float(confidence)


def z_of(confidence: float) -> float:
    """The two-sided normal quantile."""
    return float(-ndtri(alpha_of(confidence) / 2))


def log_log_limits(risk: Floats, se: Floats, confidence: float) -> tuple[Floats, Floats]:
    """F^exp(±z·SE / (F·|ln F|)). Both limits equal the risk where it is 0 or 1."""
    z = z_of(confidence)
    with np.errstate(all="ignore"):
        log_risk = np.log(risk)
        spread = np.exp(z * se / (risk * -log_risk))
        lower, upper = np.exp(log_risk * spread), np.exp(log_risk / spread)
    at_bound = (risk <= 0) | (risk >= 1)
    return np.where(at_bound, risk, np.minimum(lower, risk)), np.where(at_bound, risk, np.maximum(upper, risk))


def rate_limits(events: Floats, time: Floats, confidence: float, exact: bool = False) -> tuple[Floats, Floats]:
    """Limits of events / time: on the log scale (one-sided without events), or Garwood's exact ones."""
    alpha = alpha_of(confidence)
    with np.errstate(all="ignore"):
        if exact:
            lower, upper = gammaincinv(events, alpha / 2), gammainccinv(events + 1, alpha / 2)
        else:
            spread = np.exp(z_of(confidence) / np.sqrt(events))
            lower, upper = events / spread, np.where(events > 0, events * spread, -np.log(alpha))
        return np.where(events > 0, lower, 0.0) / time, upper / time
