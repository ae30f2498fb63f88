"""The form that says how to read a table: `blocks` applies it to a sheet of cells, and `proposals` fills it in."""
