"""Dated tariff values."""

from collections.abc import Iterable
from datetime import UTC, datetime

from portal.core import facts
from portal.files import limits
from portal.records.changes import Changes
from portal.records.models import TariffValue

END_OF_TIME = datetime(limits.LAST_YEAR + 2, 1, 1, tzinfo=UTC)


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
