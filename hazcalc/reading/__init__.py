"""Bytes, pasted text or a grid in; `Intervals` or `Subjects` out, with notes on whatever was skipped or assumed.

`files` makes rows of text, and `layout` finds the header and body among them. `intervals` or `subjects` then gives
the columns their meaning, and `small_tables` does so for the calculators. `states` reads `Paths` and the rates
of a model. All of them ask `cells` what a cell holds.
"""
