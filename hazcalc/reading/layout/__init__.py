"""`Rows` in, a `TextTable` out: names and columns of text, without titles, totals and footnotes.

`table` finds the body by its `shape`, drops its `totals`, and asks `headers` for the names above it.
`grids` makes a `TextTable` of an editable grid.
"""
