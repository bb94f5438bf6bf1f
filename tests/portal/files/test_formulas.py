"""A workbook that a program wrote has formulas, but none of their results."""

import io
import zipfile

import pytest
import xlsxwriter

from portal.files.errors import InputError
from portal.files.folder import read
from tests.support.files import workbook, zipped

HEADER = ["resource", "start", "mw"]
FIRST = ["RIDGE", "2025-06-10 13:00", 5]


def kw(path):
    return [series.value.tolist() for series in read(path).dataset.meter.values()]


def with_results(*results):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet("June")
        sheet.write_row(0, 0, HEADER)
        for row, result in enumerate(results, 1):
            sheet.write_row(row, 0, ["RIDGE", f"2025-06-10 13:0{row}"])
            sheet.write_formula(row, 2, "=2+3", None, result)
    return data.getvalue()


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([HEADER, FIRST, ["RIDGE", "2025-06-10 13:01", "=C2+1"]], "C3"),
        ([HEADER, FIRST, [], ["=A2", "=B2+1/1440", "=C2"]], "A4"),
        ([["start", "RIDGE", "VALE"], ["2025-06-10 13:00", 5, 6], ["2025-06-10 13:01", 5, "=B3"]], "C3"),
        ([[*HEADER, '="seconds"'], [*FIRST, 300]], "D1"),
    ],
)
def test_a_formula_with_no_result_is_refused_by_its_sheet_and_cell(folder, rows, cell):
    with pytest.raises(InputError, match=f'cell {cell} of the sheet "June" holds a formula with no saved result'):
        read(folder(meter=workbook({"June": rows})))


def test_one_that_is_not_read_does_no_harm(folder):
    rows = [["=TODAY()"], [*HEADER, "check"], [*FIRST, "=C3>0"], ["Total", None, "=SUM(C3:C3)"]]
    assert kw(folder(meter=workbook({"June": rows, "Notes": [["=1+1"]]}))) == [[5000]]


def test_a_writers_placeholder_is_not_a_reading_of_zero(folder):
    with pytest.raises(InputError, match='cell C2 of the sheet "June"'):
        read(folder(meter=with_results(0, 0)))


def test_saved_results_are_read_even_if_zero_or_blank(folder):
    assert kw(folder(meter=with_results(5, 0))) == [[5000, 0]]
    with zipfile.ZipFile(io.BytesIO(with_results(0, 7))) as book:
        parts = {name: book.read(name).replace(b' fullCalcOnLoad="1"', b"") for name in book.namelist()}
    assert kw(folder(meter=zipped(parts))) == [[0, 7000]]
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b'"C3"><f>2+3</f><v>7</v>', b'"C3" t="str"><f>""</f><v></v>')
    assert kw(folder(meter=zipped(parts))) == [[0]]
