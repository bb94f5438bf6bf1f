"""One piece of a file as rows, with the cells that the general reader would refuse."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np
import polars as pl

from portal.core.clock import Bools, Ints
from portal.core.facts import MeterSource
from portal.files import quality
from portal.files.bulk import UnusualError, cells, marks, moments, text
from portal.files.bulk.spool import BLANK, ROW, Rows
from portal.files.header import LABEL, QUALITY

Stream = tuple[str, MeterSource]


@dataclass(frozen=True, slots=True)
class Dialect:
    decimal: str
    dates: str
    unit: str
    zone: tzinfo
    resource: str | None  # where an option or the file's name gives it
    samples: bool  # with no comma in a value and no semicolon between them, nothing is in doubt, and that is quicker
    missing: Sequence[str] | None = None
    qualities: frozenset[str] = frozenset()  # those of the file's first rows, which show what its codes mean


@dataclass(slots=True)
class Chunk:
    """Its lines count from its piece's first."""

    piece: text.Piece
    columns: text.Columns
    rows: Rows
    times: moments.Moments
    streams: dict[Stream, int] = field(default_factory=dict)  # in the order in which they come, each with its first row
    stream: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # each row's, as an index into those
    refused: dict[str, Bools] = field(default_factory=dict)  # by the check that the rows fail
    faults: Counter[str] = field(default_factory=Counter)
    bad_quality: str = ""  # a released name, whose work `verdicts` now does
    condemned: Counter[str] = field(default_factory=Counter)  # the values that each such word marks
    examples: list[marks.Example] = field(default_factory=list)
    verdicts: dict[str, quality.Verdict] = field(default_factory=dict)
    labels: set[tuple[str, ...]] = field(default_factory=set)  # each resource and source, with what labels its rows


def parse(piece: text.Piece, data: bytes, dialect: Dialect, sample: marks.Sample) -> Chunk:
    columns = text.quickly(piece, data)
    times = columns and moments.read(columns.frame["start"], dialect.zone, dialect.dates)
    if not columns or not times or times.unread.any():
        columns = text.carefully(piece, data)
        times = moments.read(columns.frame["start"], dialect.zone, dialect.dates)
    frame = columns.frame
    chunk = Chunk(piece, columns, np.zeros(frame.height, ROW), times)
    if not frame.height:
        return chunk
    if QUALITY in frame:
        frame = _without_condemned(frame, chunk, dialect)
    rows, refused = chunk.rows, chunk.refused
    rows["stamp"], rows["line"] = times.second, frame["line"].to_numpy()
    rows["amount"], refused["mw"], odd = cells.amounts(frame["mw"], dialect.unit, dialect.decimal, dialect.missing)
    trial = cells.Trial("mw", [], missing=dialect.missing)
    chunk.faults = Counter({word: count for word, count in odd.items() if trial.is_missing("mw", word)})
    if labels := [column for column in frame.columns if column.startswith(LABEL)]:
        keys = [pl.col(name) if name in frame else pl.lit("").alias(name) for name in ("resource", "source")]
        chunk.labels = set(frame.select(*keys, *labels).unique().rows())
    if not times.second.all():
        has_value, is_blank = rows["amount"] != BLANK, (frame["start"] == "").to_numpy()
        refused["start"], refused["no start"] = times.unread & ~is_blank, is_blank & has_value
        refused["clock"] = (times.second == 0) & ~times.unread & has_value
    if "seconds" in frame:
        rows["seconds"], refused["seconds"] = cells.seconds(frame["seconds"], piece.file.found.sheet.delimiter)
    _find_streams(frame, dialect.resource, chunk)
    if dialect.samples:
        chunk.examples = sample.wanted(frame)
    elif any("," in each for each in odd):
        raise marks.CommaError
    return chunk


def _without_condemned(frame: pl.DataFrame, chunk: Chunk, dialect: Dialect) -> pl.DataFrame:
    found, texts = chunk.piece.file.found, set(frame[QUALITY].unique().to_list())
    if found.positions[QUALITY] in found.where:
        return frame
    verdicts = quality.verdicts(found.cells[found.positions[QUALITY]], texts | dialect.qualities)
    chunk.verdicts = {text: verdicts[text] for text in texts}
    is_bad = pl.col(QUALITY).is_in([text for text in texts if verdicts[text] is quality.Verdict.BAD])
    chunk.condemned = Counter(frame.filter(is_bad, pl.col("mw") != "")[QUALITY].to_list())
    return frame.with_columns(mw=pl.when(is_bad).then(pl.lit("")).otherwise("mw"))


def _find_streams(frame: pl.DataFrame, given: str | None, chunk: Chunk) -> None:
    blank = [""], np.zeros(frame.height, np.int64)
    (names, name), (sources, source) = (
        cells.distinct(frame[column]) if column in frame else blank for column in ("resource", "source")
    )
    named, sourced = cells.Trial("resource", [given or each for each in names]), cells.Trial("source", sources)
    resources, kinds = named.names("resource", required=True), sourced.choices("source", MeterSource)
    if given and named.refused.any():  # the fault is in no cell
        raise UnusualError
    overruled = np.array([bool(given) and each not in ("", given) for each in names])
    for check, refused, index in (
        ("given", overruled, name),
        ("resource", named.refused, name),
        ("source", sourced.refused, source),
    ):
        if refused.any():
            chunk.refused[check] = refused[index]

    # Two spellings may be one stream.
    choices = list(MeterSource)
    pair = name * len(choices) + np.array([choices.index(kind or MeterSource.BPA) for kind in kinds])[source]
    numbered: dict[Stream, int] = {}
    number_of = np.zeros(len(names) * len(choices), np.int64)
    for row in pl.Series(pair).arg_unique().to_list():
        stream = resources[name[row]], kinds[source[row]] or MeterSource.BPA
        chunk.streams.setdefault(stream, row)
        number_of[pair[row]] = numbered.setdefault(stream, len(numbered))
    chunk.stream = number_of[pair]
