"""Tables about states.

`stays` reads a row for each stay, and `events` a row for each subject, to `Paths`; `shared` has what both need.
"""
