"""A cohort in which people wait for a treatment that does nothing."""

from dataclasses import dataclass

import numpy as np

from hazcalc.arrays import Bools, Floats, Ints
from hazcalc.stats.simulation.stream import Stream

WAITING, TREATED, DEAD = range(3)


@dataclass(frozen=True, eq=False)
class WaitingList:
    treated_at: Floats  # infinite for whoever died, or reached the end, before it
    time: Floats
    died: Bools

    @classmethod
    def drawn(cls, death_rate: float, uptake: float, follow_up: float, size: int, seed: int) -> "WaitingList":
        stream = Stream([seed])
        death, offer = stream.exponential(size) / death_rate, stream.exponential(size) / uptake
        time = np.minimum(death, follow_up)
        return cls(np.where(offer < time, offer, np.inf), time, death <= follow_up)

    @property
    def ever_treated(self) -> Bools:
        return np.isfinite(self.treated_at)

    @property
    def immortal_time(self) -> float:
        """What the treated spent waiting. None of them can have died in it."""
        return float(self.treated_at[self.ever_treated].sum())

    def deaths(self, treated: bool) -> int:
        return int(self.died[self.ever_treated == treated].sum())

    def person_time(self, treated: bool) -> float:
        """From time 0, of those who ever or never were treated."""
        return float(self.time[self.ever_treated == treated].sum())

    def dead_by(self, times: Floats, treated: bool) -> Floats:
        """The share of those who ever or never were treated. Nobody is lost, so this is 1 − Kaplan–Meier."""
        members = self.ever_treated == treated
        dead = np.searchsorted(np.sort(self.time[members & self.died]), times, side="right")
        return np.asarray(dead / members.sum()) if members.any() else np.full(len(times), np.nan)

    def states(self, times: Floats, people: int) -> Ints:
        """Of the first so many: a row a time, a column a person."""
        is_dead = self.died[:people] & (self.time[:people] <= times[:, None])
        return np.select([is_dead, self.treated_at[:people] <= times[:, None]], [DEAD, TREATED], WAITING)
