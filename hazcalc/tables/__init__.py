"""Data that is known to be good. The readers make it and the estimators take it; it imports neither.

`intervals`, `subjects` and `paths` are the tables. `labels`, `columns`, `dates`, `durations`, `units` and `tied_times`
say what a value in them means, `limits` how large they may be, and `wording` how a message names a place. `notes`
gives a note its kind, and `titles` a column its label and unit.
"""
