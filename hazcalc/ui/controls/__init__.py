"""Controls, each of which shows an entry of a workspace and changes it.

`fields` draws every kind of field through `widgets`, a number with its `slider`, some within closed `sections`.
`grid` is a table, which `loaders` fill. `raw_cells` shows a file as it stands.
"""
