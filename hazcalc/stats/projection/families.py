"""The families of hazards that have a closed form, and the list of all seven."""

import numpy as np
from scipy.special import exprel, log_expit, log_ndtr

from hazcalc.arrays import Floats
from hazcalc.stats.projection.family import LARGEST_EXPONENT, Family, Parameter, capped_exp
from hazcalc.stats.projection.gengamma import LOG_ROOT_TWO_PI, GeneralisedGamma
from hazcalc.stats.projection.spline import Spline


class Exponential(Family):
    key = title = "exponential"
    parameters = (Parameter("rate", True),)
    formula = "h(t) = rate"
    has_density_at_zero = True

    def cumulative(self, theta: Floats, x: Floats) -> Floats:
        return capped_exp(theta[0] + x)

    def log_hazard(self, theta: Floats, x: Floats) -> Floats:
        return np.full_like(x, theta[0])

    def like_constant(self, log_rate: float) -> Floats:
        return np.array([log_rate])

    def reported(self, theta: Floats, log_scale: float) -> Floats:
        return theta - log_scale


class _PowerOfTime(Family):
    """Built on (t / scale)^shape, whose logarithm is θ₀ + exp(θ₁)·x."""

    parameters = (Parameter("shape", True), Parameter("scale", True))

    def log_power(self, theta: Floats, x: Floats) -> Floats:
        return np.asarray(theta[0] + np.exp(theta[1]) * x)

    def like_constant(self, log_rate: float) -> Floats:
        return np.array([log_rate, 0])

    def reported(self, theta: Floats, log_scale: float) -> Floats:
        return np.array([theta[1], log_scale - theta[0] / np.exp(theta[1])])


class Weibull(_PowerOfTime):
    key, title = "weibull", "Weibull"
    formula = "H(t) = (t / scale)^shape"

    def cumulative(self, theta: Floats, x: Floats) -> Floats:
        return capped_exp(self.log_power(theta, x))

    def log_hazard(self, theta: Floats, x: Floats) -> Floats:
        return np.asarray(self.log_power(theta, x) + theta[1] - x)


class LogLogistic(_PowerOfTime):
    key, title = "loglogistic", "log-logistic"
    formula = "H(t) = ln(1 + (t / scale)^shape)"

    def cumulative(self, theta: Floats, x: Floats) -> Floats:
        return np.asarray(-log_expit(-self.log_power(theta, x)))

    def log_hazard(self, theta: Floats, x: Floats) -> Floats:
        return np.asarray(log_expit(self.log_power(theta, x)) + theta[1] - x)


class Gompertz(Family):
    key, title = "gompertz", "Gompertz"
    parameters = (Parameter("shape", False), Parameter("rate", True))
    formula = "h(t) = rate × exp(shape × t)"
    has_density_at_zero = True

    def cumulative(self, theta: Floats, x: Floats) -> Floats:
        growth = np.minimum(theta[1] * np.exp(x), LARGEST_EXPONENT)
        return capped_exp(theta[0] + x + np.log(exprel(growth)))

    def log_hazard(self, theta: Floats, x: Floats) -> Floats:
        return np.asarray(theta[0] + theta[1] * np.exp(x))

    def like_constant(self, log_rate: float) -> Floats:
        return np.array([log_rate, 0])

    def reported(self, theta: Floats, log_scale: float) -> Floats:
        return np.array([theta[1] / np.exp(log_scale), theta[0] - log_scale])


class LogNormal(Family):
    key, title = "lognormal", "log-normal"
    parameters = (Parameter("meanlog", False), Parameter("sdlog", True))
    formula = "H(t) = −ln(1 − Φ((ln t − meanlog) / sdlog))"

    def cumulative(self, theta: Floats, x: Floats) -> Floats:
        return np.asarray(-log_ndtr((theta[0] - x) / np.exp(theta[1])))

    def log_hazard(self, theta: Floats, x: Floats) -> Floats:
        z = (x - theta[0]) / np.exp(theta[1])
        return np.asarray(-(z**2) / 2 - LOG_ROOT_TWO_PI - theta[1] - x - log_ndtr(-z))

    def like_constant(self, log_rate: float) -> Floats:
        return np.array([-log_rate, 0.5])

    def reported(self, theta: Floats, log_scale: float) -> Floats:
        return np.array([theta[0] + log_scale, theta[1]])


FAMILIES: dict[str, type[Family]] = {
    family.key: family for family in (Exponential, Weibull, Gompertz, LogNormal, LogLogistic, GeneralisedGamma, Spline)
}
