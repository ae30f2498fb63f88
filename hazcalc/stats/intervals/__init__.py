"""`Intervals` in, a `LifeTable` out.

`life_table` makes it from each group's `curves`, with `notes`; `life_expectancy`, `comparisons` and
`what_if`, with its `hazard_change`, put questions to the finished table.
`binning` makes `Intervals` of `Subjects`.
"""
