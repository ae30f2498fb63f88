"""Tables in other shapes, turned into a row for each group and interval and a column for each count.

Each step returns a table that is not of its shape unchanged, and `steps` runs them in order.
`groups` stand under headings or side by side; `vital_statistics` have a row for each cause; `life_functions` have a
row for each function; `packages` print listings in ways of their own.
"""
