"""The life table's input: `loading` brings a table into the grid, `columns` reshapes it, and `input` draws it."""
