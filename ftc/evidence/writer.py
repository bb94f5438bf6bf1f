"""Writes a download."""

import hashlib
import json
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import islice
from typing import IO

import numpy as np

from ftc.evidence import facts, layout, results, verify
from ftc.evidence.bundle import Bundle
from ftc.evidence.claims import Claim, Claims
from ftc.rules import explain
from portal.core import clock, units
from portal.core.facts import Dataset
from portal.documents import csvfile
from portal.documents.cells import Cell
from portal.documents.tables import Rows

MOST_BYTES = 512 << 20  # unpacked, so that a laptop can verify it

# The longest episode fits, and so does a worksheet's worth of rows.
MOST_MINUTES = 600_000
MOST_READINGS = 5_000_000
_ROWS_AT_A_TIME = 500  # between reports of progress
File = tuple[str, bytes | Iterable[bytes]]  # a name, and the contents whole or in pieces
Progress = Callable[[int], None]  # told the percentage done, very often

_README = """\
To check it, with Touchline and no server (in a checkout, the command is ./run):

    touchline verify THIS.zip    checks every sum, and recomputes every minute and dollar
    touchline ftc THIS.zip       works the charges out from the tables, and explains them

Without Touchline, unpack it and run: sha256sum -c manifest.sha256
The portal shows the SHA-256 sum of manifest.sha256 itself, which ties all the files to the download that it made.

report.pdf               Start here: the charts, the arithmetic and the rulings
results/workbook.xlsx    Formulas from each reading to the total
results/minutes.csv      Each minute's levels and excess, with its reason
results/intervals.csv    Each interval's kWh, rate and charge
results/charges.json     The charges and their versions
*.csv                    The inputs: the readings in the minutes judged, the orders and tags near enough to
                         shape a ramp or a late change, and the prices, tariff values and waivers used

Times carry their offset from UTC. An apostrophe before =, +, - or @ only stops a spreadsheet from running the text.
Touchline is independent software. It is not BPA's, and this is not a bill.
"""


class TooLargeError(Exception):
    """`verify` could not read a download of this size."""


class MismatchError(Exception):
    """The facts do not give the results."""


def check_size(minutes: int, readings: int = 0) -> None:
    for count, most, what in ((minutes, MOST_MINUTES, "minutes under orders"), (readings, MOST_READINGS, "readings")):
        if count > most:
            raise TooLargeError(f"It has {count:,} {what}, and a download holds at most {most:,}.")


def write(file: IO[bytes], bundle: Bundle, progress: Progress = lambda percent: None) -> str:
    """Write the download, and return the manifest's own sum. The same bundle gives the same bytes."""
    dataset = facts.dataset(bundle)
    minutes, readings = sum(len(e.assessment.frame) for e in bundle.entries), sum(map(len, dataset.meter.values()))
    check_size(minutes, readings)
    # A minute is written twice, and each time costs about three readings.
    work, done = 6 * minutes + readings + 1, 0

    def advance(rows: int) -> None:
        nonlocal done
        done += rows
        progress(done * 95 // work)

    return pack(file, _files(bundle, dataset, advance), bundle.as_of)


def pack(file: IO[bytes], files: Iterable[File], as_of: datetime) -> str:
    """Zip the files with their manifest, and return the manifest's own sum."""
    size = 0
    with zipfile.ZipFile(file, "w") as archive:

        def add(name: str, contents: bytes | Iterable[bytes]) -> str:
            nonlocal size
            member, digest = zipfile.ZipInfo(name, as_of.astimezone(clock.PACIFIC).timetuple()[:6]), hashlib.sha256()
            member.external_attr, member.compress_type = 0o644 << 16, zipfile.ZIP_DEFLATED
            with archive.open(member, "w") as packed:
                for piece in [contents] if isinstance(contents, bytes) else contents:
                    if (size := size + len(piece)) > MOST_BYTES:
                        raise TooLargeError(f"Unpacked, it would be over the limit of {MOST_BYTES >> 20} MB.")
                    digest.update(piece)
                    packed.write(piece)
            return digest.hexdigest()

        return add(layout.MANIFEST, layout.manifest({name: add(name, contents) for name, contents in files}))


def check(bundle: Bundle, pause: Callable[[], None] = lambda: None) -> None:
    """Raise MismatchError unless the facts that would be written give the results that would be."""
    dataset = facts.dataset(bundle)
    charges = [
        Claim(
            entry.charge_id,
            entry.assessment.resource,
            frozenset(order.order_id for order in entry.assessment.orders),
            clock.instant(entry.assessment.frame.stop),
            entry.rules_version,
            {},
        )
        for entry in bundle.entries
    ]
    stated = Claims(bundle.title, str(bundle.total), [], charges, frozenset(results.neighbours(bundle, dataset)))
    recomputed, strays = verify.recompute(dataset, stated, pause)
    if strays:
        raise MismatchError(str(strays[0]))
    for entry, (_, again, _) in zip(bundle.entries, recomputed, strict=True):
        stored, columns = entry.assessment, again.minutes.columns()
        same = (stored.orders, stored.windows, stored.intervals) == (again.orders, again.windows, again.intervals)
        if not same or not all(map(np.array_equal, stored.minutes.columns().values(), columns.values())):
            raise MismatchError(f"the records no longer give version {entry.version} of charge {entry.charge_id}")


def _files(bundle: Bundle, dataset: Dataset, advance: Callable[[int], None]) -> Iterator[File]:
    from ftc.evidence import printed, spreadsheet  # slow to import, and most processes never write a download

    def counted(rows: Rows, cost: int) -> Rows:
        while some := list(islice(rows, _ROWS_AT_A_TIME)):
            advance(cost * len(some))
            yield from some

    yield layout.README, readme(bundle.title, bundle.customer, bundle.total, bundle.remarks, _README)
    for name, header, rows in facts.tables(dataset):
        yield f"{name}.csv", csvfile.pieces(header, counted(rows, name == "meter"))
    yield layout.CHARGES, as_json(results.charges(bundle, dataset))
    yield layout.INTERVALS, csvfile.pieces([*results.INTERVAL_COLUMNS, "reason"], _intervals(bundle))
    yield layout.MINUTES, csvfile.pieces([*results.MINUTE_COLUMNS, "section", "reason"], counted(_minutes(bundle), 3))
    yield layout.WORKBOOK, spreadsheet.build(bundle, lambda minutes: advance(3 * minutes))
    yield layout.REPORT, printed.build(bundle, lambda: advance(0))


def readme(title: str, customer: str, total: Decimal, remarks: Iterable[str], about: str) -> bytes:
    return "\n".join([title, f"Customer: {customer}", f"Total: {units.dollars(total)}", *remarks, "", about]).encode()


def as_json(value: object) -> bytes:
    return json.dumps(value, indent=1).encode() + b"\n"


def _intervals(bundle: Bundle) -> Iterator[Sequence[Cell]]:
    for entry in bundle.entries:
        rows = results.intervals(entry.charge_id, entry.assessment)
        for row, interval in zip(rows, entry.assessment.intervals, strict=True):
            yield *row, explain.interval(interval)


def _minutes(bundle: Bundle) -> Iterator[Sequence[Cell]]:
    for entry in bundle.entries:
        rows = results.minutes(entry.charge_id, entry.assessment, entry.readings)
        for row, why in zip(rows, explain.reasons(entry.assessment), strict=True):
            yield *row, *why
