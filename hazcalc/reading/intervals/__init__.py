"""A `TextTable` in, `Intervals` out. `reader` runs the stages, and is the place to start.

1. Layout: `reshaping` gives every table a row for each group and interval.
2. Roles: `roles` knows the names, and `role_guessing` and `cause_guessing` weigh them. `readings` lets the table's
   `own_figures` choose among the candidates, and `drafts` holds the result for the user to overrule.
3. Numbers: `numbers` reads each column in its role, with `times` and `counts`; then `listings` or `published`.
4. Checks: `checks` raises for what cannot be, and notes what is unusual.

`stored` goes the other way, to the grid and the stored table.
"""
