"""Controls of the pages for planning and teaching: `lesson_buttons`, the `simulated_cohort`, and the `power_check`."""
