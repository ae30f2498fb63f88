"""A table of subjects in, a `Cohort` out, and a file that keeps everything in between.

`model` is what a study consists of, `steps` are its preparation, and `proposing` makes a new one from a table.
`preparing` applies it all, and adds its `cautions`. `settings` keeps each endpoint's own.
`file` saves and opens it, with `stored_rows`, and with `format_1` for an older one.
"""
