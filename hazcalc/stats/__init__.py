"""Checked tables or plain numbers in, frozen `Result`s out. NumPy, SciPy and pandas only, one estimator a file.

Each folder is a family of estimators; `baseline` describes a cohort, and `baseline_tests` compares its groups. The
other files here are what they share: `arguments`, `confidence`, `result`, `sums`, `by_cause`, and `piecewise`, the one
model of competing hazards.
"""
