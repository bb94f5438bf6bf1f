"""The checks of `series.read_meter`, in its order, because that decides which problems and notices are shown.

Its own code words each problem, from an excerpt of the rows that the scan found at fault.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from portal.core.facts import MeterSource
from portal.core.series import Series
from portal.files import limits, progress
from portal.files.bulk import UnusualError, spans
from portal.files.bulk.chunk import Stream
from portal.files.bulk.scan import Scan
from portal.files.reading import ParsedFiles
from portal.files.table import Table
from portal.files.tables import series, spacing


class Checks:
    def __init__(self, scan: Scan, table: Table, reading: ParsedFiles, decimal: str, dates: str) -> None:
        self.scan, self.table, self.reading = scan, table, reading
        self.options = replace(table.options, decimal=decimal, dates=dates)
        self.kept = 0

    def readings(self) -> dict[Stream, Series]:
        groups: dict[str | None, list[Stream]] = {None: list(self.scan.streams)}
        if self.scan.count > series.AT_ONCE:
            self._resources()
            self.table.check()
            self._decimal_mark()
            self._date_order()
            groups = {name: [] for name in self.scan.first_seen}
            for stream in self.scan.streams:
                groups[stream[0]].append(stream)
        places: dict[Stream, slice] = {}
        for resource, streams in progress.through(groups.items(), "Checking", len(groups)):
            self._cells(resource)
            places.update(self._series(streams))
        self.table.check()
        kept = self.scan.spool.kept()
        return {stream: kept.take(place) for stream, place in places.items()}

    def _cells(self, resource: str | None) -> None:
        """Check one resource's cells or, with None, the whole table's."""

        def failing(check: str) -> Table:
            return self._excerpt(self.scan.refused(check, resource))

        failing("source").choices("source", MeterSource)
        if not resource:
            self._resources()
        series.notice_unit(self.table)
        if not resource:
            self._decimal_mark()
        failing("mw").decimals("mw", series.scale(self.table.unit)[2], signed=True)
        if not resource:
            self._date_order()
        failing("start").written("start")
        failing("clock").instants("start")
        failing("no start").written("start", required=True)
        series.stated_seconds(failing("seconds"), limits.READING_SECONDS)
        self.table.check()

    def _resources(self) -> None:
        self._excerpt(self.scan.refused("resource")).names("resource", required=True)
        firsts = {line: name for name, line in self.scan.first_seen.items()}
        table = self.scan.excerpts.of_texts(self.table, "resource", firsts)
        if table.names("resource") != list(self.scan.first_seen):  # a name that changes again when it is tidied twice
            raise UnusualError
        if self.reading.resources(table) != list(self.scan.first_seen):  # it gives a resource by another name
            raise UnusualError

    def _decimal_mark(self) -> str:
        """Have the general reader settle the decimal mark, so that it gives its notice or its refusal."""
        if given := self.table.options.decimal:
            return given
        return self.scan.excerpts.of_texts(self.table, "mw", self.scan.values.by_line()).decimal_mark

    def _date_order(self) -> str:
        """Have the general reader settle the order of dates, so that it gives its notice or its refusal."""
        return self.scan.excerpts.of_texts(self.table, "start", self.scan.dates).date_order

    def _series(self, streams: list[Stream]) -> Iterator[tuple[Stream, slice]]:
        """Return where each series' readings are among those kept."""
        spool, numbers = self.scan.spool, self.scan.streams
        surveys = {stream: spans.survey(spool.batches(numbers[stream])) for stream in streams}
        series.notice_blanks(self.table, sum(survey.blanks for survey in surveys.values()))
        for stream, survey in surveys.items():
            if survey.first_value is None:
                continue
            usual = self._usual(stream, survey, survey.first_value) if survey.lacks_lengths else 0
            first, faults, is_energy = self.kept, spans.Faults(), series.scale(self.table.unit)[1]
            batches, latest = spool.batches(numbers[stream]), self.reading.known.latest_sample
            for part in spans.readings(batches, usual, faults, is_energy=is_energy, latest=latest):
                self.kept = spool.keep(part)
            gaps, counts = (np.array(list(each), np.int64) for each in (survey.gaps, survey.gaps.values()))
            if usual and spacing.is_irregular(gaps, usual, counts):
                if is_energy:
                    series.notice_uneven(self.table, stream[0], usual, gaps, counts)
                else:
                    series.notice_unheld(self.table, stream[0], *spans.left_out(spool.batches(numbers[stream]), usual))
            self._refuse(faults)
            yield stream, slice(first, self.kept)

    def _usual(self, stream: Stream, survey: spans.Survey, line: int) -> int:
        known, batches = self.reading.known, self.scan.spool.batches(self.scan.streams[stream])
        usual = spans.usual(batches, survey, partial(known.readings, *stream), known.spacing(*stream, survey.first))
        if usual is None:
            self._excerpt([line]).refuse(0, "seconds", series.OVER_FINER)
            self.table.check()
        assert usual
        if usual > limits.READING_SECONDS:
            self._excerpt([line]).refuse(0, "seconds", series.TOO_FAR_APART)
        gaps = sum(count for length, count in survey.gaps.items() if length > usual)
        series.notice_spacing(self.table, stream[0], usual, gaps)
        return usual

    def _refuse(self, faults: spans.Faults) -> None:
        overlapping = (line for overlap in faults.overlaps for line in overlap[:2])
        lines = sorted({*dict(faults.ahead), *faults.too_great, *overlapping})
        table = self._excerpt(lines)
        for line, stamp in faults.ahead:
            series.refuse_ahead(table, lines.index(line), stamp, self.reading.known.latest_sample)
        for line in faults.too_great:
            series.refuse_power(table, lines.index(line))
        for one, other, second, agree in faults.overlaps:
            series.refuse_overlap(table, "mw", [lines.index(one), lines.index(other)], second, agree=agree)

    def _excerpt(self, lines: Iterable[int]) -> Table:
        table = self.scan.excerpts.of_lines(self.table, lines)
        table.options = self.options
        return table
