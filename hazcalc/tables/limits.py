"""The largest inputs that are accepted."""

MAX_FILE_BYTES = 200 * 1024 * 1024
MAX_INTERVAL_ROWS = 100_000
MAX_SUBJECT_ROWS = 5_000_000
MAX_CAUSES = 20
MAX_GROUPS = 20
MAX_STATES = 20
MAX_COLUMNS = 5_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_UNPACKED_BYTES = 500 * 1024 * 1024
MAX_CELLS = 50_000_000  # in a sheet's used range, or in a statistics package's file
MAX_PADDING = 1_000_000  # blank cells that it takes to make short rows as long as the longest
# A workbook is packed, and can repeat a cell at no cost, so what it may hold grows with the size of its file.
WORKBOOK_CELLS, CELLS_PER_BYTE = 250_000, 2  # filled cells
WORKBOOK_SPAN, SPAN_PER_BYTE = 10_000_000, 4  # cells of the used range, blank ones too
CHARACTERS_PER_CELL = 100
UNPACKED_BYTES = 64 * 1024 * 1024  # and MAX_PACKING more for each byte of the file
MAX_PACKING = 200
MAX_MAGNITUDE = 1e100  # products of larger numbers overflow
