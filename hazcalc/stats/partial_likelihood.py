"""The log partial likelihood and its derivatives, for any risk sets, in time linear in the subjects."""

from dataclasses import dataclass

import numpy as np

from hazcalc.arrays import Bools, Floats
from hazcalc.stats.risk_sets import RiskSets
from hazcalc.stats.risk_table import run_starts

_BLOCK = 8_192  # subjects at a time, so that products stay in the processor's cache


class Events:
    """The target events of subjects who are sorted by time, grouped by distinct time."""

    def __init__(self, time: Floats, target: Bools) -> None:
        self.subject = np.flatnonzero(target)
        starts = run_starts(time[self.subject])
        self.first = np.flatnonzero(starts)
        self.step = np.cumsum(starts) - 1
        self.times = time[self.subject[self.first]]
        self.count = np.diff(self.first, append=len(self.subject)).astype(np.float64)
        self.tied = len(self.first) < len(self.subject)

    def per_time(self, values: Floats) -> Floats:
        """Sum a value per event over the events of each time."""
        return np.add.reduceat(values, self.first) if self.tied else values


@dataclass(frozen=True, eq=False)
class Point:
    """The likelihood at one value of the coefficients."""

    beta: Floats
    log_likelihood: float
    risk: Floats  # each subject's exp(x·beta − shift)
    shift: float
    total: Floats  # Σ risk over each time's risk set
    hazard: Floats  # at each time, Σ 1 / denominator over its events
    efron: tuple[Floats, Floats] | None  # per event: its fraction k / d, and total / denominator


class PartialLikelihood:
    """With Efron's method, the k-th of d tied events sees its risk set less k / d of the tied subjects."""

    def __init__(self, x: Floats, events: Events, risk_sets: RiskSets, efron: bool) -> None:
        # Subjects in no risk set have no say, and their values must not overflow.
        x[:, np.flatnonzero(~risk_sets.ever_at_risk)] = 0
        self.x, self.events, self.risk_sets = x, events, risk_sets
        self.event_x = x.take(events.subject, axis=1)
        self._event_sum = self.event_x.sum(axis=1)
        self._fraction = None
        if efron and events.tied:
            self._fraction = (np.arange(len(events.step)) - events.first[events.step]) / events.count[events.step]

    def at(self, beta: Floats) -> Point:
        events = self.events
        risk = np.einsum("j,ji->i", beta, self.x)
        shift = max(float(risk.max()) - 300, 0.0)
        risk -= shift
        np.exp(risk, out=risk)
        total = self.risk_sets.at_each_time(risk)
        log_likelihood = beta @ self._event_sum - shift * len(events.step) - np.sum(events.count * np.log(total))
        if self._fraction is None:
            return Point(beta, float(log_likelihood), risk, shift, total, events.count / total, None)
        tied_share = events.per_time(risk[events.subject]) / total
        boost = 1 / (1 - self._fraction * tied_share[events.step])
        log_likelihood += np.log(boost).sum()
        hazard = events.per_time(boost) / total
        return Point(beta, float(log_likelihood), risk, shift, total, hazard, (self._fraction, boost))

    def means(self, point: Point) -> tuple[Floats, Floats]:
        """Terms x times: the risk-weighted mean of x in each risk set; and the part of it from the tied events."""
        means = np.empty((len(self.x), len(point.total)))
        tied = np.empty_like(means) if point.efron else np.empty(0)
        for index, row in enumerate(self.x):
            weighted = row * point.risk
            np.divide(self.risk_sets.at_each_time(weighted), point.total, out=means[index])
            if point.efron:
                tied[index] = self.events.per_time(weighted[self.events.subject]) / point.total
        return means, tied

    def derivatives(self, point: Point, weight: Floats | float = 1.0) -> tuple[Floats, Floats]:
        """The score and the information, with each event time's contribution multiplied by `weight`."""
        events = self.events
        means, tied = self.means(point)
        expected = self.risk_sets.for_each_subject(point.hazard * weight)
        if point.efron is None:
            between = weighted_products(means, events.count * weight)
        else:
            fraction, boost = point.efron
            expected[events.subject] -= (events.per_time(fraction * boost) * weight / point.total)[events.step]
            plain, once, twice = (events.per_time(boost**2 * power) * weight for power in (1, fraction, fraction**2))
            cross = weighted_products(means, once, tied)
            between = weighted_products(means, plain) - cross - cross.T + weighted_products(tied, twice)
        expected *= point.risk
        observed = self._event_sum * weight if isinstance(weight, float) else self.event_x @ weight[events.step]
        return observed - np.einsum("ji,i->j", self.x, expected), weighted_products(self.x, expected) - between

    def schoenfeld_residuals(self, point: Point) -> Floats:
        """Terms x events: each event's covariates less their mean in its risk set."""
        events = self.events
        means, tied = self.means(point)
        if point.efron:
            fraction, boost = point.efron
            means = (means * events.per_time(boost) - tied * events.per_time(fraction * boost)) / events.count
        return self.event_x - means[:, events.step]


def weighted_products(rows: Floats, weight: Floats, others: Floats | None = None) -> Floats:
    """rows · diag(weight) · othersᵀ, the others being the rows themselves unless given."""
    others = rows if others is None else others
    total = np.zeros((len(rows), len(others)))
    for start in range(0, len(weight), _BLOCK):
        block = slice(start, start + _BLOCK)
        total += (rows[:, block] * weight[block]) @ others[:, block].T
    return total
