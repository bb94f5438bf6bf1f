"""A letter's content, and its PDF. `word` writes the same content as a document to edit."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from reportlab.graphics.shapes import Drawing
from reportlab.platypus import Flowable, KeepTogether

from portal.documents import pdf


@dataclass(frozen=True, slots=True)
class Heading:
    text: str


@dataclass(frozen=True, slots=True)
class Text:
    text: str
    bold: bool = False


@dataclass(frozen=True, slots=True)
class Facts:
    """Labels beside their values."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True, slots=True)
class Table:
    """A table, as `pdf.table` takes it."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    widths: Sequence[float]
    total: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Chart:
    caption: str
    drawing: Drawing


Block = Heading | Text | Facts | Table | Chart


@dataclass(frozen=True, slots=True)
class Letter:
    title: str
    author: str
    blocks: Sequence[Block]
    footer: str
    made_at: datetime


def as_pdf(letter: Letter) -> bytes:
    parts = [pdf.title(letter.title), *map(_printed, letter.blocks)]
    return pdf.build(letter.title, parts, letter.made_at, footer=letter.footer)


def _printed(block: Block) -> Flowable:
    match block:
        case Heading():
            return pdf.heading(block.text)
        case Text():
            return pdf.paragraph(block.text, bold=block.bold)
        case Facts():
            return pdf.facts(block.pairs)
        case Table():
            return pdf.table(block.headers, block.rows, block.widths, total=block.total)
        case Chart():
            return KeepTogether([pdf.paragraph(block.caption, bold=True), block.drawing])
