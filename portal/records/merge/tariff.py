"""Dated tariff values."""

from collections.abc import Iterable

from portal.core import facts
from portal.files.tables.spec import END_OF_TIME
from portal.records.changes import Changes
from portal.records.models import TariffValue


def merge_tariff(incoming: Iterable[facts.TariffValue], changes: Changes) -> None:
    tally = changes.tallies["tariff"]
    for fact in incoming:
        row = TariffValue.objects.filter(parameter=fact.parameter, start_at=fact.start).first()
        if row and row.fact() == fact:
            tally.unchanged += 1
            continue
        span = fact.start, END_OF_TIME
        if row:
            tally.corrected += 1
            changes.correct("tariff", None, fact.parameter, span, row.fact(), fact, row.origin_id)
        else:
            tally.added += 1
            row = TariffValue(parameter=fact.parameter, start_at=fact.start)
        row.value, row.source, row.origin = fact.value, fact.source, changes.origin
        row.save()
        changes.touch("tariff", None, span)
