"""Finding the right row of a resource that has had several owners."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from django.http import Http404

from portal.accounts import gate
from portal.config import database
from portal.core import clock
from portal.records.changes import Changes
from portal.records.models import Resource

RAMP = timedelta(minutes=clock.LONGEST_HALF_RAMP)
_HOUR = timedelta(hours=1)


def named(viewer: gate.Viewer, name: str, at: datetime | None = None) -> Resource:
    """Return the viewer's row of that name that was held at that instant, or else the latest. Raises Http404."""
    rows = gate.visible(viewer, Resource).select_related("customer").order_by("pk")
    # Postgres refuses a NUL, and no name has one.
    if not (found := [] if "\0" in name else list(rows.filter(name=name))):
        raise Http404
    return next((row for row in found if at and row.tenure.holds(at)), found[-1])


def touch_neighbours(rows: Sequence[Resource], changes: Changes) -> None:
    """Touch the other side of each handover, because its ramp runs from one owner's level to the other's."""
    for seller, buyer in pairwise(rows):
        at = seller.tenure.span[1]
        for row, other, span in ((seller, buyer, (at, at + RAMP)), (buyer, seller, (at - RAMP, at))):
            tables = {
                each.table
                for each in changes.touched
                if each.resource_id == row.pk and each.span and each.span[0] < at + _HOUR and each.span[1] > at - _HOUR
            }
            for table in sorted(tables & {"tags", "terminations", "orders"}):
                changes.touch(table, other, span)


def lock_links(names: set[str]) -> None:
    """Take the locks under which those plants' live ACKs and signals are written. Take them late, as posts wait."""
    for name in sorted(names):
        database.lock(f"link {name}")
