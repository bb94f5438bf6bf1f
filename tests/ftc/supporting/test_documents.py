import csv
import io
import re
import zipfile
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import product

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from pypdf import PdfReader

from portal.core import clock
from portal.documents import cells, csvfile, names, pdf, workbook
from portal.documents.cells import Formula

NOW = datetime(2025, 11, 2, 9, 30, tzinfo=UTC)
AWKWARD = ["=1+1", "+1", "-1", "@SUM(A1)", "{=A1}", "http://example.com", "<r><t>x</t></r>", "<r>&</r>", "007"]


def test_a_csv_marks_text_that_looks_like_a_formula_and_leaves_numbers_alone():
    data = csvfile.build(["a"], [["=1+1"], [" @x"], ["'=1"], [Decimal("-1.50")], [Decimal("1E+3")], [NOW], ['a,"b']])
    cells = [row[0] for row in csv.reader(io.StringIO(data.decode()))]
    assert cells == ["a", "'=1+1", "' @x", "''=1", "-1.50", "1000", "2025-11-02T01:30:00-08:00", 'a,"b']


def test_only_a_formula_is_a_formula_in_a_workbook():
    rows = [*([text] for text in AWKWARD), [Decimal("2.5")]]
    sheet = workbook.Sheet("One", [workbook.Column("=a")], rows, [Formula("=A11*2", Decimal(5))])
    data = workbook.build("T", [sheet], NOW)
    cells = [row[0] for row in openpyxl.load_workbook(io.BytesIO(data)).active.rows]
    assert [cell.data_type for cell in cells] == ["s"] * 10 + ["n", "f"]
    assert [cell.value.strip() for cell in cells[1:10]] == AWKWARD
    assert openpyxl.load_workbook(io.BytesIO(data), data_only=True).active["A12"].value == 5
    assert workbook.build("T", [sheet], NOW) == data


def test_a_column_of_any_mix_is_written_as_its_cells_would_be_alone():
    values = [None, 1, True, "", "a", "-a", Decimal("1.0"), Decimal("1.00"), NOW, NOW.date(), Formula("=1", "=x")]
    for pair in product(values, repeat=2):
        rows = [*([each, each] for each in pair), [], ["short"]]
        read = list(csv.reader(io.StringIO(csvfile.build(["a", "b"], rows).decode())))
        assert read[1:] == [list(map(csvfile.text, row)) for row in rows]


def test_a_csv_is_quoted_as_the_csv_module_would_quote_it():
    texts = ["", "a", "a,b", 'a"b', "a\nb", "a\rb", " a ", "a;b"]
    rows = [list(row) for width in range(3) for row in product(texts, repeat=width)] * 5
    expected = io.StringIO()
    csv.writer(expected).writerows([["a"], *rows])
    assert csvfile.build(["a"], rows).decode() == expected.getvalue()


@pytest.mark.parametrize("first", [NOW - timedelta(hours=2), datetime(2025, 3, 9, 8, tzinfo=UTC)])
def test_times_are_written_with_the_offset_on_each_side_of_a_clock_change(first):
    seconds = clock.second_of(first) + np.arange(0, 4 * 3600, 59)
    times = list(cells.instants(seconds))
    assert times == list(map(clock.at_second, seconds))
    times += [first.replace(microsecond=5), first.astimezone(clock.EASTERN_STANDARD), first.replace(year=1800)]
    assert list(map(cells.written, times)) == list(map(clock.iso, times))


def test_a_workbooks_cells_are_those_that_xlsxwriter_would_write():
    texts = [*AWKWARD[:6], " a\n", "a & <b> \"c'", "\0\r\x1f\uffff\t.", "_x0041_", "中" * 40_000, "a" + "😀" * 20_000]
    numbers = [0, -12_345_678_901, Decimal("-0.50"), Decimal("1E+3"), Decimal(1) / 3]
    formulas = [Formula('=IF(A2<1,"a&b","")', "a&b"), Formula("=1/8", Decimal("0.125"))]
    expected = io.BytesIO()
    with xlsxwriter.Workbook(expected, {"constant_memory": True}) as book:
        page = book.add_worksheet()
        for number, cell in enumerate(["a", *texts, *numbers, *formulas]):
            if isinstance(cell, Formula):
                page.write_formula(number, 0, cell.text, None, cell.value)
            else:
                (page.write_string if isinstance(cell, str) else page.write_number)(number, 0, cell)
    rows = [[cell, None] for cell in [*texts, *numbers, *formulas]]
    ours = workbook.build("T", [workbook.Sheet("One", [workbook.Column("a"), workbook.Column("b")], rows)], NOW)
    found, wanted = (
        re.sub(r' s="\d+"', "", zipfile.ZipFile(file).read("xl/worksheets/sheet1.xml").decode()).split("</row>")[1:-1]
        for file in (io.BytesIO(ours), expected)
    )
    assert (found, len(found)) == (wanted, len(rows))


def test_a_workbook_gives_each_column_its_format_and_says_how_far_it_goes():
    columns = [workbook.Column("a", wrap=True), workbook.Column("b", number_format=workbook.DOLLARS)]
    sheets = [workbook.Sheet("One", columns, [["x", 1]] * 3, ["Total", 3]), workbook.Sheet("None", columns, [])]
    book = openpyxl.load_workbook(io.BytesIO(workbook.build("T", sheets, NOW)), read_only=True)
    assert [sheet.calculate_dimension() for sheet in book] == ["A1:B5", "A1:B1"]
    looks = [(a.alignment.wrap_text, b.number_format, b.font.bold) for a, b in book["One"].iter_rows(min_row=4)]
    assert looks == [(True, workbook.DOLLARS, False), (True, workbook.DOLLARS, True)]


def test_a_workbook_refuses_more_rows_than_it_can_hold(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    with pytest.raises(ValueError, match="at most 2 rows"):
        workbook.build("T", [workbook.Sheet("One", [workbook.Column("a")], [[1]] * 3)], NOW)


def test_a_pdf_shows_markup_as_written_and_splits_a_row_taller_than_a_page():
    text = '<img src="x"/> & <b>Łódź</b> 中'

    def build():
        rows = [[text, "1"], ["word " * 4000 + "last", "2"]]
        return pdf.build(text, [pdf.title(text), pdf.facts([("a", text)]), pdf.table(["a", ">b"], rows, [3, 1])], NOW)

    read = "".join(page.extract_text() for page in PdfReader(io.BytesIO(build())).pages)
    assert read.count('<img src="x"/> & <b>Łódź</b> [U+4E2D]') == 3
    assert (read.count("word"), read.count("last")) == (4000, 1)
    assert build() == build()


def test_a_file_name_keeps_only_letters_and_digits():
    assert names.file_name("Charge 7", '../Río "Seco"\r\n', suffix="zip") == "charge-7-rio-seco.zip"
    assert names.file_name("中", suffix="pdf") == "download.pdf"
