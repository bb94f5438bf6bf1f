"""PDFs on US Letter. Every function takes plain text, and none of it is read as markup."""

import io
import threading
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import cache
from importlib.resources import files
from itertools import groupby
from typing import Any, cast
from xml.sax.saxutils import escape

from reportlab import rl_config
from reportlab.graphics import renderPDF
from reportlab.graphics.shapes import Drawing
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate, Paragraph, Table

from portal.core import clock

MARGIN = 54
WIDTH = LETTER[0] - 2 * MARGIN
REGULAR, BOLD = "Roboto-Regular", "Roboto-Bold"
INK, QUIET, LINE, FILL = HexColor("#18222e"), HexColor("#55616f"), HexColor("#dde2e8"), HexColor("#eceff3")
FOOTER = "Touchline is independent software. It is not BPA's, and what it shows is not a bill."

_Row = tuple[Sequence[str], Sequence[ParagraphStyle]]
_BUILDING = threading.RLock()  # ReportLab embeds a font through one shared file position
_PADDING = {"LEFT": 4, "RIGHT": 4, "TOP": 3, "BOTTOM": 3}

rl_config.useA85 = 0  # it only makes a PDF larger and slower to write
for _name in (REGULAR, BOLD):
    pdfmetrics.registerFont(TTFont(_name, str(files("font_roboto") / "files" / f"{_name}.ttf")))


def title(text: str) -> Flowable:
    return _text(text, _style(18, BOLD, spaceAfter=8))


def heading(text: str) -> Flowable:
    return _text(text, _style(12, BOLD, spaceBefore=14, spaceAfter=5, keepWithNext=True))


def paragraph(text: str, *, quiet: bool = False, bold: bool = False) -> Flowable:
    """Return a paragraph that keeps the text's line breaks."""
    return _text(text, _style(9.5, BOLD if bold else REGULAR, textColor=QUIET if quiet else INK, spaceAfter=6))


def facts(pairs: Iterable[tuple[str, str]]) -> Flowable:
    """Return a table of labels beside their values."""
    styles = _style(9.5, textColor=QUIET), _style(9.5)
    return _table([(pair, styles) for pair in pairs], [0.24, 0.76], [("LEFTPADDING", (0, 0), (0, -1), 0)], repeat=0)


def table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], widths: Sequence[float], *, total: Sequence[str] = ()
) -> Flowable:
    """Return a table. `widths` are proportions, a header starting with > marks figures, and `total` is a last row."""
    sides = [TA_RIGHT if header.startswith(">") else TA_LEFT for header in headers]
    bold, regular = ([_style(8, font, alignment=side) for side in sides] for font in (BOLD, REGULAR))
    lines = [([header.removeprefix(">") for header in headers], bold), *((row, regular) for row in rows)]
    looks = [("BACKGROUND", (0, 0), (-1, 0), FILL), ("LINEBELOW", (0, 0), (-1, -1), 0.5, LINE)]
    return _table([*lines, (total, bold)] if total else lines, widths, looks, repeat=1)


def build(
    name: str,
    parts: Iterable[Flowable],
    made_at: datetime,
    *,
    footer: str = FOOTER,
    on_page: Callable[[], None] = lambda: None,
) -> bytes:
    """Return a PDF whose window title is `name`. The same arguments give the same bytes."""

    def foot(canvas: Canvas, document: BaseDocTemplate) -> None:
        on_page()
        canvas.setDateFormatter(lambda *_: f"D:{made_at.astimezone(clock.EPOCH.tzinfo):%Y%m%d%H%M%S}Z")
        canvas.setFont(REGULAR, 7.5)
        canvas.setFillColor(QUIET)
        canvas.drawString(MARGIN, 30, drawable(footer))
        canvas.drawRightString(MARGIN + WIDTH, 30, f"{clock.wall(made_at)} · page {document.page}")

    file = io.BytesIO()
    body = Frame(MARGIN, MARGIN, WIDTH, LETTER[1] - 2 * MARGIN, 0, 0, 0, 0)
    pages = [PageTemplate(frames=[body], onPage=foot)]
    about: dict[str, Any] = {"title": name, "author": "Touchline", "subject": "", "creator": "Touchline", "lang": "en"}
    with _BUILDING:
        BaseDocTemplate(file, pagesize=LETTER, pageTemplates=pages, invariant=1, **about).build(list(parts))
    return file.getvalue()


def of_drawing(drawing: Drawing) -> bytes:
    """Return a PDF whose one page is the drawing."""
    with _BUILDING:
        return cast(bytes, renderPDF.drawToString(drawing))  # its stub says str


def drawable(text: str) -> str:
    """Return the text with each character that the typeface lacks written as [U+4E2D], so that none is lost."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    font: Any = pdfmetrics.getFont(REGULAR)
    return "".join(
        char if char.isprintable() and ord(char) in font.face.charToGlyph else f"[U+{ord(char):04X}]"
        for char in " ".join(text.split())
    )


@cache
def _style(size: float, font: str = REGULAR, **more: Any) -> ParagraphStyle:
    more.setdefault("textColor", INK)
    return ParagraphStyle("text", fontName=font, fontSize=size, leading=size * 1.3, **more)


def _text(text: str, style: ParagraphStyle) -> Flowable:
    return Paragraph("<br/>".join(escape(drawable(line)) for line in text.splitlines()), style)


def _cell(text: str, style: ParagraphStyle, width: float) -> Flowable | str:
    """Return plain text where it needs no wrapping, which a table draws much more quickly than a paragraph."""
    if text.isprintable() and (line := drawable(text)):
        room = width - _PADDING["LEFT"] - _PADDING["RIGHT"]
        if pdfmetrics.stringWidth(line, style.fontName, style.fontSize) <= room:
            return line
    return _text(text, style)


def _table(rows: Sequence[_Row], proportions: Sequence[float], looks: list[Any], repeat: int) -> Flowable:
    widths = [WIDTH * each / sum(proportions) for each in proportions]
    commands: list[Any] = [("VALIGN", (0, 0), (-1, -1), "TOP")]
    commands += [(f"{side}PADDING", (0, 0), (-1, -1), points) for side, points in _PADDING.items()]
    for styles, run in groupby(range(len(rows)), lambda number: rows[number][1]):
        numbers = list(run)
        for column, style in enumerate(styles):
            where = (column, numbers[0]), (column, numbers[-1])
            commands += [
                ("FONT", *where, style.fontName, style.fontSize, style.leading),
                ("TEXTCOLOR", *where, style.textColor),
                ("ALIGN", *where, "RIGHT" if style.alignment == TA_RIGHT else "LEFT"),
            ]
    cells = [[_cell(*each) for each in zip(texts, styles, widths, strict=True)] for texts, styles in rows]
    # A row splits only when it is taller than a page, which would otherwise be an error.
    return Table(cells, widths, style=[*commands, *looks], repeatRows=repeat, splitInRow=1, spaceAfter=6)
