"""Bytes in, `Rows` of text out.

`sources` opens a file and `kinds` tells what it is. Text goes through `decoding` (with `code_pages`) and `sas_pages`,
then `separated` (with `quotes`), or for columns parted by spaces `printed` if they are aligned and `spaced` if not.
Other files go through `workbooks` or `packages` (SPSS, Stata, SAS; with `package_dates`). All end in `rows`,
which `raw_cells` numbers as the file does.
"""
