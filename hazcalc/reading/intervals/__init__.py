"""A file's rows in, `Intervals` out. `reader` runs the stages, and is the place to start.

1. A draft, which is a table with one of the `roles` for each column (`drafts`). Either the user is `pointing` at blocks
   of cells, or `reshaping` and `guessing` propose them.
2. Numbers: `readings` applies the roles. It asks what the table `needs`, and reads `numbers` with `times` and `counts`;
   then come `listings`, tables `without_counts` and `published` ones.
3. Checks: `checks` raises for what cannot be, notes what is unusual, and compares with the table's `own_figures`.

`stored` goes the other way, to the grid and the stored table.
"""
