"""`Subjects` in, step curves and their comparisons out.

`risk_table` counts a group at each event time. `aalen_johansen` makes curves of that, with `variance`; `difference`
and `time_lost` read the curves. `kaplan_meier` is their case of one cause, with its `restricted_mean`. `gray` and
`logrank` test groups, within `strata` and `pairwise` if asked, and give a `group_test`. `crossing` finds
curves that such a test cannot judge.
"""
