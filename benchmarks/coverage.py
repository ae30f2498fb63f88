"""How often the limits of adjusted and predicted curves hold the truth, in cohorts simulated from a Fine–Gray model.

python -m benchmarks.coverage [--runs N] [--subjects N]
"""

import argparse

import numpy as np
import pandas as pd
from scipy.special import expit

import hazcalc as hc
from hazcalc.arrays import Floats

TIMES = (0.25, 1.0, 2.0)
BASELINES = ("shared", "own")
PROFILE = {"arm": 1, "x": 0.5}
_CEILING = 0.4  # the eventual incidence of cause 1 where both covariates are 0
_PER_ARM, _PER_X = -0.5, 0.7  # log subdistribution hazard ratios


def true_incidence(time: float, arm: int, x: Floats) -> Floats:
    """Fine and Gray's own model for simulation, whose subdistribution hazards are proportional."""
    incidence: Floats = 1 - (1 + _CEILING * np.expm1(-time)) ** np.exp(_PER_ARM * arm + _PER_X * x)
    return incidence


def cohort(rng: np.random.Generator, size: int) -> pd.DataFrame:
    """A standard normal x raises both the chance of arm 1 and the incidence, so it confounds the arms."""
    x = rng.normal(size=size)
    arm = (rng.random(size) < expit(x)).astype(int)
    baseline = 1 - rng.random(size) ** np.exp(-_PER_ARM * arm - _PER_X * x)
    first = baseline < _CEILING
    time = rng.exponential(np.exp(-0.3 * x))
    time[first] = -np.log1p(-baseline[first] / _CEILING)
    censoring = rng.uniform(0, 4, size)
    event = np.where(censoring < time, 0, np.where(first, 1, 2))
    return pd.DataFrame({"time": np.minimum(time, censoring), "event": event, "arm": arm, "x": x})


def truths() -> Floats:
    """Estimands x times: the two adjusted curves and their difference for each kind of baseline, and the profile."""
    x, weights = np.polynomial.hermite_e.hermegauss(60)
    adjusted = np.array([[np.average(true_incidence(t, arm, x), weights=weights) for t in TIMES] for arm in (0, 1)])
    predicted = [true_incidence(t, int(PROFILE["arm"]), np.array([PROFILE["x"]]))[0] for t in TIMES]
    return np.vstack([*[adjusted, adjusted[1] - adjusted[0]] * len(BASELINES), predicted])


def limits(frame: pd.DataFrame) -> Floats:
    """Estimands x times x (lower, upper)."""
    subjects, columns = hc.subjects(frame, "time", "event", group="arm"), ["cif_lower", "cif_upper"]
    rows: list[object] = []
    for baselines in BASELINES:
        adjusted = hc.adjusted_incidence(subjects, 1, ["x"], baselines=baselines)
        differences = [adjusted.difference(time, 1, 0) for time in TIMES]
        rows += [adjusted.at(TIMES)[columns], [(d.lower, d.upper) for d in differences]]
    rows.append(hc.prediction_limits(subjects, 1, ["arm", "x"], PROFILE).at(TIMES)[columns])
    return np.vstack([np.asarray(part) for part in rows]).reshape(-1, len(TIMES), 2)


def coverage(runs: int, size: int, seed: int = 1999) -> pd.DataFrame:
    """The share of runs whose 95% limits hold the truth."""
    rng, truth = np.random.default_rng(seed), truths()
    found = np.array([limits(cohort(rng, size)) for _ in range(runs)])
    covered = (found[..., 0] <= truth) & (truth <= found[..., 1])
    names = [*(f"{kind}: {what}" for kind in BASELINES for what in ("arm 0", "arm 1", "difference")), "prediction"]
    return pd.DataFrame(covered.mean(axis=0), index=names, columns=[f"t = {time:g}" for time in TIMES])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1_000)
    parser.add_argument("--subjects", type=int, default=300)
    options = parser.parse_args()
    print((100 * coverage(options.runs, options.subjects)).round(1))
    print(f"Monte Carlo standard error at 95%: {100 * np.sqrt(0.95 * 0.05 / options.runs):.1f} points")


if __name__ == "__main__":
    main()
