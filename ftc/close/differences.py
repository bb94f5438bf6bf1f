"""What has changed since the customers' last statements, and why."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import NamedTuple

from ftc.close.sheets import Entry, Sheet
from portal.billing.kinds import KINDS, VersionedKind
from portal.core import clock
from portal.records.queries import batches

_NEW_DATA = {
    "meter": "readings",
    "lmp": "prices",
    "resources": "details of the resource",
    "tariff": "tariff values",
    "deviation_waivers": "waivers",
}


class Difference(NamedTuple):
    entry: Entry
    why: str


def since_issue(sheets: Sequence[Sheet], issued_to: Collection[int]) -> list[Difference]:
    """Return each correction, and each charge of a customer that has had the month's statement, largest first."""
    found = [
        each
        for sheet in sheets
        for each in sheet.entries
        if each.pending.is_correction or sheet.customer.pk in issued_to
    ]
    history = _history(found)
    found.sort(key=lambda each: -abs(each.pending.cents))
    return [Difference(each, _why(each, history)) for each in found]


_History = dict[tuple[str, int], list[tuple[int, datetime, list[str]]]]


def _history(entries: Sequence[Entry]) -> _History:
    """Return each version's number, time and causes, by kind and charge."""
    found: _History = defaultdict(list)
    for kind in (each for each in KINDS.values() if isinstance(each, VersionedKind)):
        for ids in batches(pk for each in entries if each.pending.line.kind == kind.key for pk in each.pending.items):
            versions = kind.versions.objects.filter(charge__in=ids).order_by("pk")
            for pk, number, at, tables in versions.values_list("charge", "number", "created_at", "prompted_by"):
                found[kind.key, pk].append((number, at, tables))
    return found


def _why(entry: Entry, history: _History) -> str:
    pending, line = entry.pending, entry.pending.line
    billed = dict(line.basis.get("before", ()))
    newer = [each for pk in pending.items for each in history[line.kind, pk] if each[0] > billed.get(pk, 0)]
    names = sorted({_NEW_DATA.get(table, table) for _, _, tables in newer for table in tables})
    sentences = [line.note] if pending.is_correction else ["It was not on the month's statement."]
    if names and (pending.is_correction or len(newer) > 1):
        day = clock.day_text(clock.pacific_date(max(at for _, at, _ in newer)))
        sentences.append(f"It was last worked out on {day}, after changes to {', '.join(names)}.")
    return " ".join(filter(None, sentences))
