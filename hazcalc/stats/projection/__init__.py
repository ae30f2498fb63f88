"""Subjects or counts in; smooth hazards, and the risks that follow from them at any time, out.

`samples` turns one cause in one group into a likelihood, each `family` (in `families`, `gengamma` and `spline`) is a
shape of hazard, and `maximum` finds the best parameters. `fitting` puts these together, and `candidates` does so for
every cause, group and family. `curves` integrates the fitted hazards, and `fit_hazards` is the public result.
The page sets each group's `outlook` beside what was `observed`.
"""
