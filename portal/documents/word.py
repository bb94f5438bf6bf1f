"""A letter as a Word document, for its sender to edit."""

import io
import re
import threading
from collections.abc import Sequence
from typing import Any

import docx
import pypdfium2
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.shared import Pt, RGBColor
from reportlab.graphics.shapes import Drawing

from portal.documents import pdf
from portal.documents.letters import Block, Chart, Facts, Heading, Letter, Table, Text

_RENDERING = threading.Lock()  # PDFium is not safe in threads
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PIXELS_A_POINT = 3


def as_docx(letter: Letter) -> bytes:
    document = _blank(letter)
    document.add_heading(_plain(letter.title), 1)
    for block in letter.blocks:
        _add(document, block)
    document.save(file := io.BytesIO())
    return file.getvalue()


def _blank(letter: Letter) -> Document:
    document = docx.Document()
    about, page = document.core_properties, document.sections[0]
    about.title, about.author, about.comments = _plain(letter.title), _plain(letter.author), ""
    about.created = about.modified = letter.made_at
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Pt(pdf.MARGIN)
    page.footer.paragraphs[0].text = _plain(letter.footer)
    for name, size in (("Normal", 10.5), ("Heading 1", 18), ("Heading 2", 13), ("Footer", 8)):
        font = document.styles[name].font
        font.name, font.size, font.color.rgb = "Calibri", Pt(size), RGBColor(0, 0, 0)
    normal = document.styles["Normal"].paragraph_format
    normal.space_before, normal.space_after, normal.line_spacing = Pt(4), Pt(4), 1
    return document


def _add(document: Document, block: Block) -> None:
    match block:
        case Heading():
            document.add_heading(_plain(block.text), 2)
        case Text():
            document.add_paragraph().add_run(_plain(block.text)).bold = block.bold
        case Facts():
            table = _grid(document, [24, 76], "Normal Table")
            for pair in block.pairs:
                _add_row(table, pair, [False, False], 10.5)
        case Table():
            table, figures = _grid(document, block.widths, "Table Grid"), [each[0] == ">" for each in block.headers]
            head = _add_row(table, [each.removeprefix(">") for each in block.headers], figures, 9, bold=True)
            head._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))  # it is repeated on each page
            for row in block.rows:
                _add_row(table, row, figures, 9)
            if block.total:
                _add_row(table, block.total, figures, 9, bold=True)
        case Chart():
            caption = document.add_paragraph()
            caption.add_run(_plain(block.caption)).bold = caption.paragraph_format.keep_with_next = True
            document.add_picture(_picture(block.drawing), Pt(pdf.WIDTH))


def _grid(document: Document, widths: Sequence[float], style: str) -> Any:
    table = document.add_table(0, len(widths), style)
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(pdf.WIDTH * width / sum(widths))
    return table


def _add_row(table: Any, texts: Sequence[str], figures: Sequence[bool], size: float, *, bold: bool = False) -> Any:
    row = table.add_row()
    for cell, text, is_figure in zip(row.cells, texts, figures, strict=True):
        paragraph = cell.paragraphs[0]
        paragraph.paragraph_format.space_before = paragraph.paragraph_format.space_after = Pt(2)
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_figure else None
        run = paragraph.add_run(_plain(text))
        run.bold, run.font.size = bold, Pt(size)
    return row


def _picture(drawing: Drawing) -> io.BytesIO:
    page, file = pdf.of_drawing(drawing), io.BytesIO()
    with _RENDERING, pypdfium2.PdfDocument(page) as opened:
        bitmap = opened[0].render(scale=_PIXELS_A_POINT)
        bitmap.to_pil().save(file, "PNG")
        bitmap.close()  # or the garbage collector would, outside the lock
    return file


def _plain(text: str) -> str:
    """Write each character that a Word document cannot hold as the PDF writes it, such as [U+0007]."""
    return _NOT_IN_XML.sub(lambda found: f"[U+{ord(found[0]):04X}]", text)
