"""Controls for planning and teaching: `stepping` through lessons, the `simulated_cohort`, and the `power_check`."""
