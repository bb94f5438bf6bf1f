"""The workbook, whose formulas lead from each reading to the total."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ftc.evidence import results
from ftc.evidence.bundle import Bundle, Entry
from ftc.rules.minutes import CITATIONS
from portal.core import clock
from portal.core.facts import ResourceKind
from portal.core.series import Series
from portal.core.units import NONE
from portal.documents import workbook
from portal.documents.cells import Cell, Formula, instants, listed
from portal.documents.tables import Rows
from portal.documents.workbook import DOLLARS, THOUSANDTHS, Column, Sheet

MOST_READINGS = 200_000  # of loads; past this, a spreadsheet is too slow to be of use
_RULES = {rule.value: ", ".join(citation) for rule, citation in CITATIONS.items()}
_WHOLE, _PRICE = "#,##0", "$#,##0.00####"
_KEY = [Column("Charge", 8, "0_ _ "), Column("Resource", 18), Column("Start", 26)]
_CHARGES = [
    *_KEY,
    Column("Version", 8, "0"),
    Column("Billed kWh", 14, THOUSANDTHS),
    *(Column(header, 15, DOLLARS) for header in ("Assessed", "Waived", "Charge", "Touchline's charge", "Difference")),
]
_INTERVALS = [
    *_KEY,
    Column("Excess and deficit, kW-seconds", 16, _WHOLE),
    *(Column(header, 13, THOUSANDTHS) for header in ("Billing factor, kWh", "Allowance, kWh", "Billed kWh")),
    Column("Lowest rate", 11, _PRICE),
    Column("Index", 11, _PRICE),
    Column("Multiple", 9, "0.0#####"),
    Column("Rate, $/MWh", 12, _PRICE),
    Column("Assessed", 13, DOLLARS),
    Column("Share waived", 10, "0.00%"),
    *(Column(header, 13, DOLLARS) for header in ("Waived", "Charge")),
]
_MINUTES = [
    *_KEY,
    *(Column(header, 12, _WHOLE) for header in ("Reading, kW", "FTC Level, kW", "Floor, kW")),
    *(Column(header, 13, _WHOLE) for header in ("Excess, kW-seconds", "Deficit, kW-seconds")),
    Column("Share waived", 10, "0.00%"),
    Column("Rule", 32),
]
_READINGS = [*_KEY, *(Column(header, 13, _WHOLE) for header in ("Seconds", "Reading, kW", "Excess, kW-seconds"))]
_ABOUT = (
    "Change a reading, a level or a price, and the kWh and dollars follow. The Difference column then shows how far "
    "the result is from Touchline's.",
    "The FTC Level and the floor are values, not formulas. They follow from the orders, the tags and any touch, so a "
    "changed reading that makes or loses a touch needs touchline ftc on the tables. minutes.csv gives the reasons.",
    "A generator is judged on its one-minute average. A load is judged reading by reading, on the Readings sheet.",
    "Energy is carried in kW-seconds, which are whole numbers: 3,600 of them make a kWh.",
    "Dollars are rounded twice, first to a ten-millionth of a cent, because a spreadsheet holds an exact half cent "
    "as slightly more or less.",
)


def build(bundle: Bundle, advance: Callable[[int], None]) -> bytes:
    """Return the workbook's bytes. `advance` is told of each run of minutes that is written."""
    entries, pieces = bundle.entries, [_pieces(entry) for entry in bundle.entries]
    about = [bundle.title, f"Customer: {bundle.customer}", *bundle.remarks, *_ABOUT]
    if sum(map(len, pieces)) > MOST_READINGS:
        pieces = [Series.of()] * len(entries)
        about.append(
            f"The loads have more than {MOST_READINGS:,} readings here, so each minute's excess is given as a value. "
            "meter.csv has them all, and a shorter range has the Readings sheet."
        )
    sums: list[Decimal | int] = [
        sum((entry.assessment.assessed for entry in entries), Decimal(0)),
        sum((entry.assessment.waived for entry in entries), Decimal(0)),
        *(bundle.total, bundle.total, 0),
    ]
    totals = [_sum(column, 2, len(entries), value) for column, value in zip("FGHIJ", sums, strict=True)]
    sheets = [
        Sheet("Charges", _CHARGES, _charges(entries), ["Total", None, None, None, None, *totals]),
        Sheet("Intervals", _INTERVALS, _intervals(entries)),
        Sheet("Minutes", _MINUTES, _minutes(entries, pieces, advance)),
        *([Sheet("Readings", _READINGS, _readings(entries, pieces))] if any(pieces) else []),
        Sheet("About", [Column("About this workbook", 120, wrap=True)], ([line] for line in about)),
    ]
    return workbook.build(bundle.title, sheets, bundle.as_of)


def _sum(column: str, first: int, count: int, value: Decimal | int, sheet: str = "") -> Cell:
    return Formula(f"=SUM({sheet}{column}{first}:{column}{first + count - 1})", value) if count else 0


def _cents(formula: str) -> str:
    return f"=ROUND(ROUND({formula},7),0)/100"


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


def _charges(entries: Sequence[Entry]) -> Rows:
    first = 2
    for row, entry in enumerate(entries, 2):
        result, count = entry.assessment, len(entry.assessment.intervals)
        values = {"G": result.billed_kwh, "L": result.assessed, "N": result.waived, "O": result.total}
        yield [
            *(entry.charge_id, result.resource, clock.instant(result.frame.start), entry.version),
            *(_sum(column, first, count, value, "Intervals!") for column, value in values.items()),
            *(result.total, Formula(f"=ROUND(H{row}-I{row},2)", 0)),
        ]
        first += count


def _intervals(entries: Sequence[Entry]) -> Rows:
    r, first = 2, 2
    for entry in entries:
        frame = entry.assessment.frame
        for each in entry.assessment.intervals:
            top = first + max(each.start - frame.start, 0)
            bottom = first + min(each.start + clock.INTERVAL, frame.stop) - frame.start - 1
            excess, deficit, share = (f"Minutes!{column}{top}:{column}{bottom}" for column in "GHI")
            yield [
                *(entry.charge_id, entry.assessment.resource, clock.instant(each.start)),
                Formula(f"=SUM({excess})+SUM({deficit})", each.kw_seconds),
                Formula(f"=D{r}/3600", each.kwh),
                each.allowance_kwh or 0,
                Formula(f"=IF(E{r}>F{r},E{r},0)", each.billed_kwh),
                *(each.rate.floor, None if each.rate.index is None else _decimal(each.rate.index), each.rate.multiple),
                Formula(f"=MAX(H{r},I{r}*J{r})", _decimal(each.rate.per_mwh)),
                Formula(_cents(f"G{r}*K{r}/10"), each.assessed),
                Formula(f"=IF(G{r}>0,SUMPRODUCT({excess}+{deficit},{share})/D{r},0)", _decimal(each.waived_share)),
                Formula(_cents(f"L{r}*M{r}*100"), each.waived),
                Formula(f"=ROUND(L{r}-N{r},2)", each.charge),
            ]
            r += 1
        first += len(frame)


def _pieces(entry: Entry) -> Series:
    """Return a load's readings in the minutes that have a level, split at each minute's end."""
    result = entry.assessment
    if result.kind is not ResourceKind.LOAD:
        return Series.of()
    cut = entry.readings.cut(result.frame.start * 60, 60, len(result.frame))
    return cut.take(result.minutes.level[cut.start // 60 - result.frame.start] != NONE)


def _minutes(entries: Sequence[Entry], pieces: Sequence[Series], advance: Callable[[int], None]) -> Rows:
    r, first = 2, 2
    for entry, its_pieces in zip(entries, pieces, strict=True):
        result, m = entry.assessment, entry.assessment.minutes
        edges = np.searchsorted(its_pieces.start, np.append(m.minute, result.frame.stop) * 60)
        columns = m.excess, m.deficit, m.rule, edges[:-1], np.diff(edges)
        power = [(None if kw == NONE else kw for kw in listed(column)) for column in (m.reading, m.level, m.floor)]
        rows = zip(instants(m.minute * 60), *map(listed, columns), results.waived_shares(result), *power, strict=True)
        for start, over, short, rule, at, count, share, *kw in rows:
            if result.kind is ResourceKind.LOAD:
                excess = _sum("F", first + at, count, over, "Readings!") if count else over
            else:
                excess = Formula(f"=IF(COUNT(D{r}:E{r})=2,MAX(D{r}-E{r},0)*60,0)", over)
            deficit = Formula(f"=IF(COUNT(D{r},F{r})=2,MAX(F{r}-D{r},0)*60,0)", short)
            yield entry.charge_id, result.resource, start, *kw, excess, deficit, share, _RULES[rule]
            r += 1
            if not (r - 2) % clock.HOUR:
                advance(clock.HOUR)
        first += len(its_pieces)
    advance((r - 2) % clock.HOUR)


def _readings(entries: Sequence[Entry], pieces: Sequence[Series]) -> Rows:
    r, first = 2, 2
    for entry, its_pieces in zip(entries, pieces, strict=True):
        result = entry.assessment
        for start, stop, kw in its_pieces.rows():
            position = start // 60 - result.frame.start
            over = max(kw - int(result.minutes.level[position]), 0) * (stop - start)
            excess = Formula(f"=MAX(E{r}-Minutes!E{first + position},0)*D{r}", over)
            yield [entry.charge_id, result.resource, clock.at_second(start), stop - start, kw, excess]
            r += 1
        first += len(result.frame)
