"""Dates and times as people write them, and wall-clock times around a clock change."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from itertools import groupby

from portal.files import limits

_MONTHS = ["january", "february", "march", "april", "may", "june"]
_MONTHS += ["july", "august", "september", "october", "november", "december"]
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "pst": -8, "pdt": -7, "mst": -7, "mdt": -6, "est": -5, "edt": -4}
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d)?(Z|[+-]\d\d:\d\d)?", re.ASCII)
_SERIAL = re.compile(r"\d{5}([.,]\d{1,20})?", re.ASCII)
_WRITTEN = re.compile(
    r"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\ )?
    (?P<a>\d{1,4}|[a-z]{3,9})(?P<mark>[-/.\ ])\ ?(?P<b>\d{1,2}|[a-z]{3,9}),?[-/.\ ](?P<c>\d{1,4})
    (?:(?:t|,?\ )(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?
       \ ?(?P<half>[ap]\.?m\.?)?
       \ ?(?P<zone>[a-z]{1,3})?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>[0-5]\d)?)?)?""",
    re.ASCII | re.VERBOSE,
)
_EPOCH = re.compile(r"1[0-8]\d{8}(000)?", re.ASCII)  # Unix seconds or milliseconds. No year starts like these
_RESPELLINGS = [
    (re.compile(pattern, re.ASCII), plain)
    for pattern, plain in (
        (r"^((?:19|20)\d\d)(\d\d)(\d\d)(?=$|[t ]|\d{4}(\d\d)?$)[t ]?", r"\1-\2-\3 "),  # 20250610
        (r"^(\d\d)([a-z]{3})(\d{4}|\d\d)(?:[: ]|$)", r"\1-\2-\3 "),  # 10JUN2025:13:00
        (r"^(\d{4}-\d\d-\d\d) (\d\d)(\d\d)(\d\d)(?!\d)", r"\1 \2:\3:\4"),
        (r"^(\d{4}-\d\d-\d\d) (\d\d)(\d\d)(?!\d)", r"\1 \2:\3"),
        (r" (\d\d?) ?([ap]\.?m)", r" \1:00 \2"),  # 1 PM
        (r"(?<=\d)(?:st|nd|rd|th)\b| at(?= )| $", ""),
    )
]
_DAY_END = re.compile(r"[T ]24:00(?![:\d]*[1-9])|^\d{8}[T ]?2400(00)?$")
# Three digits, as in -420, may be minutes.
_OFFSET = re.compile(r"(utc|gmt)?[+-](\d\d?(:[0-5]\d)?|\d\d[0-5]\d|[4578]00)", re.ASCII)
_NOT_A_TIME = "is not a date and time such as 2025-06-10 13:00"


def parse(text: str, dates: str = "mdy") -> datetime:
    """Return the time as written, with a zone only if the text gives one."""
    try:
        at = _parse(text, dates)
    except (ValueError, OverflowError):
        raise ValueError(_NOT_A_TIME) from None
    if not limits.FIRST_YEAR <= at.year <= limits.LAST_YEAR:
        raise ValueError(f"is outside the years {limits.FIRST_YEAR} to {limits.LAST_YEAR}")
    return at


def _parse(text: str, dates: str) -> datetime:
    if _ISO.fullmatch(text) and text[11:13] != "24":
        return datetime.fromisoformat(text)
    if _EPOCH.fullmatch(text):
        return datetime.fromtimestamp(int(text[:10]), UTC)
    if _SERIAL.fullmatch(text):
        return from_serial(Decimal(text.replace(",", ".")))
    parts = _written(text)
    if not parts:
        raise ValueError
    year, month, day = _date(parts, dates)
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if parts["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + 12 if parts["half"].startswith("p") else hour % 12
    microsecond = int((parts["fraction"] or "").ljust(6, "0")[:6])
    if (hour, minute, second, microsecond) == (24, 0, 0, 0):
        return datetime(year, month, day, tzinfo=_zone(parts)) + timedelta(days=1)
    return datetime(year, month, day, hour, minute, second, microsecond, _zone(parts))


def _written(text: str) -> re.Match[str] | None:
    text = " ".join(text[:80].lower().split())
    if found := _WRITTEN.fullmatch(text):
        return found
    for pattern, plain in _RESPELLINGS:
        text = pattern.sub(plain, text)
    return _WRITTEN.fullmatch(text)


def _date(parts: re.Match[str], dates: str) -> tuple[int, int, int]:
    a, b, c = parts["a"], parts["b"], parts["c"]
    if a.isdigit() and len(a) == 4:
        year, month, day = a, b, c
    elif not a.isdigit() or (b.isdigit() and parts["mark"] != "." and dates == "mdy"):
        month, day, year = a, b, c
    else:
        day, month, year = a, b, c
    if len(year) not in (2, 4):
        raise ValueError
    century = 0 if len(year) == 4 else 1900 if int(year) >= limits.FIRST_YEAR % 100 else 2000
    number = int(month) if month.isdigit() else [name.startswith(month) for name in _MONTHS].index(True) + 1
    return century + int(year), number, int(day)


def _zone(parts: re.Match[str]) -> tzinfo | None:
    if parts["zone"] and (parts["zone"] not in _ZONES or (parts["sign"] and _ZONES[parts["zone"]])):
        raise ValueError
    if parts["sign"]:
        offset = timedelta(hours=int(parts["hours"]), minutes=int(parts["minutes"] or 0))
        return timezone(-offset if parts["sign"] == "-" else offset)
    return timezone(timedelta(hours=_ZONES[parts["zone"]])) if parts["zone"] else None


def is_day(text: str) -> bool:
    parts = _written(text.removesuffix("T00:00:00")) if any(char.isdigit() for char in text) else None
    return bool(parts and not parts["hour"])


def ends_a_day(text: str) -> bool:
    return "24" in text and bool(_DAY_END.search(text))


def is_zone(text: str) -> bool:
    """Say whether the text is an offset, or a name for one, that may follow a time."""
    return text.lower() in _ZONES or bool(_OFFSET.fullmatch(text.lower()))


def in_zone(text: str, zone: str) -> str:
    """Return the time with that zone after it, unless it is a date alone or has its own."""
    parts = _written(text)
    return f"{text} {zone}".strip() if parts and parts["hour"] and not (parts["zone"] or parts["sign"]) else text


def zone_name(zone: tzinfo) -> str:
    fixed = zone.utcoffset(None)
    if fixed is None:
        return {"America/Los_Angeles": "Pacific", "America/Denver": "Mountain"}.get(str(zone), str(zone))
    hours = fixed // timedelta(hours=1)
    return {-5: "EST", -7: "MST", -8: "PST"}.get(hours, f"UTC{hours:+}") + " all year" if hours else "UTC"


def from_serial(days: Decimal) -> datetime:
    """Read a spreadsheet's day number. Printed to five decimals, it can miss the minute that it means by a second."""
    seconds = days * 86400
    whole_minute = round(seconds / 60) * 60
    return datetime(1899, 12, 30) + timedelta(
        seconds=whole_minute if abs(seconds - whole_minute) < 0.9 else round(seconds)
    )


def date_order(text: str) -> str | None:
    """Return mdy or dmy for a date like 01/02/2025 if only one reading is possible, and "either" if they differ."""
    parts = None if _ISO.fullmatch(text) else _written(text)
    if not parts or parts["mark"] == "." or len(parts["a"]) > 2 or not parts["b"].isdigit():
        return None
    first, second = int(parts["a"]), int(parts["b"])
    return "dmy" if first > 12 else "mdy" if second > 12 else "either" if first != second else None


def instants(at: datetime, zone: tzinfo) -> tuple[datetime, ...]:
    """Return what a written time can mean in UTC: nothing in the skipped hour, and two instants in the repeated one."""
    if at.tzinfo:
        return (at.astimezone(UTC),)
    first, second = (at.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    return (first,) if first == second else (first, second) if first < second else ()


def end_of_skipped_hour(at: datetime, zone: tzinfo) -> tuple[datetime, ...]:
    """Return the moment that the clock jumps, for a span that stops at the 02:00 that never shows."""
    return tuple(before + timedelta(seconds=1) for before in instants(at - timedelta(seconds=1), zone)[:1])


def resolve_ends(written: Sequence[datetime], zone: tzinfo) -> list[datetime] | None:
    """Settle one night's ends of spans if each is by its span's own clock, so that both passes end at 02:00."""
    second = timedelta(seconds=1)
    chosen = resolve([instants(at - second, zone) for at in written])
    ends = [at + second for at in chosen if at]
    twice = {at for at, count in Counter(written).items() if count > 1 and len(instants(at, zone)) == 1}
    return ends if twice and len(set(ends)) == len(written) else None


def resolve(series: Sequence[tuple[datetime, ...]]) -> list[datetime | None]:
    """Choose among each row's possible instants from the order of one series' rows. None: the order does not say.

    A series runs through a repeated hour when, inside that hour, its clock steps back exactly once.
    """
    nights: dict[int, list[int]] = {}
    for index, each in enumerate(series):
        if len(each) == 2:
            nights.setdefault(each[0].year, []).append(index)
    chosen = [each[0] if len(each) == 1 else None for each in series]
    for rows in nights.values():
        settled = through(series, rows)
        if not settled:
            # Pasted one under another, overlapping files go through the night more than once.
            for _, pairs in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
                run = [index for _, index in pairs]
                clock = [series[index][0] for index in run]
                if clock[: len(run) // 2] == clock[len(run) // 2 :]:
                    settled |= through(series[max(run[0] - 1, 0) : run[-1] + 2], run, max(run[0] - 1, 0))
        for index, at in settled.items():
            chosen[index] = at
    return chosen


def through(series: Sequence[tuple[datetime, ...]], night: list[int], first: int = 0) -> dict[int, datetime]:
    """Return the night's rows if they make one run through the hour. `first` indexes the series' first row."""
    rows = [index - first for index in night]
    rows = rows[::-1] if _runs_backward(series, rows) else rows
    clock = [series[index][0] for index in rows]
    # Only hourly rows repeat a time at once. In a finer series that is a doubled row.
    turns = [n for n in range(1, len(rows)) if clock[n] < clock[n - 1] or (clock[n] == clock[0] and len(rows) == 2)]
    if len(turns) == 1 and (clock[turns[0]] <= clock[0] or len(set(clock)) < len(clock)):
        return {index + first: series[index][0 if n < turns[0] else 1] for n, index in enumerate(rows)}
    return {}


def _runs_backward(series: Sequence[tuple[datetime, ...]], night: list[int]) -> bool:
    """Say whether the newest rows come first, going by the row that is nearest in time to the repeated hour."""
    repeated = series[night[0]][0]
    certain = ((abs(each[0] - repeated), index) for index, each in enumerate(series) if len(each) == 1)
    _, nearest = min(certain, default=(None, None))
    return nearest is not None and (series[nearest][0] < repeated) != (nearest < night[0])
