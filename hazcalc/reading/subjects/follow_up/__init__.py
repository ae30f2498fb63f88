"""When and how each row's follow-up ended, from the ways in which a registry records it.

`roles` says which column is what. `merging` gathers a subject's facts from several rows, `plus_signs` reads "18+",
`times` reads times or dates and closes follow-up, and `causes` takes each event's cause from a column of its own.
`contradictions` finds what speaks against the result.
"""
