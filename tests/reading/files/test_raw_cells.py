import io

import pytest
import xlsxwriter

import hazcalc as hc
from hazcalc.reading.files.raw_cells import source_cells
from hazcalc.reading.files.sources import Source


def test_text_keeps_its_titles_blank_rows_and_numbers():
    cells = hc.read_cells(io.StringIO("Table 1\n\nAge;;Alive\n0;;1.000\n1;;0,50\n"))
    assert (cells.index.tolist(), cells.columns.tolist()) == ([1, 2, 3, 4, 5], [1, 2, 3])
    assert cells[1].tolist() == ["Table 1", "", "Age", "0", "1"]
    assert cells.loc[5].tolist() == ["1", "", "0,50"]


def test_a_sheet_counts_from_its_cell_a1():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as workbook:
        workbook.add_worksheet().write_row("C4", ["Age", 12.5])
    cells = hc.read_cells(io.BytesIO(file.getvalue()))
    assert cells.shape == (4, 4) and cells.loc[4].tolist() == ["", "", "Age", "12.5"]


def test_a_printout_keeps_its_other_lines_and_its_headings_come_last():
    block = " time n.risk n.event\n    2     20       2\n    5     15       3\n"
    cells = hc.read_cells(io.StringIO(f"Call: survfit(y ~ arm)\n\n  arm=A\n{block}\n  arm=B\n{block}"))
    assert cells.loc[1, 1] == "Call: survfit(y ~ arm)"
    assert cells.loc[11].tolist() == ["5", "15", "3", "arm=B"]


@pytest.mark.parametrize(
    ("separator", "row"), [(",", ["1", "5 2 3"]), (" ", ["1,5", "2", "3"]), ("  ", ["1,5 2", "3"])]
)
def test_the_separator_can_be_chosen(separator, row):
    assert source_cells(Source("1,5 2  3", separator=separator)).loc[1].tolist() == row
