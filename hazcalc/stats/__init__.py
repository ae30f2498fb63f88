"""The estimators: NumPy, SciPy and pandas only."""
