"""Tables about states.

`stays` reads a row for each stay, and `events` a row for each subject, to `Paths`; `shared` has what both need.
`pasted_rates` makes a grid of transitions from a list or a matrix, and `rates` reads that grid.
"""
