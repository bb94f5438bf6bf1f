"""One void in progress: which imports are out of force, and what it has done so far."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime

from django.core.exceptions import ValidationError

from portal.core import clock
from portal.records.changes import Changes
from portal.records.models import Import, Resource


@dataclass(slots=True)
class Count:
    removed: int = 0
    put_back: int = 0
    left: int = 0  # a later import has changed these


@dataclass
class Work:
    changes: Changes
    voided: set[int]  # the imports that are out of force once this void is done
    voids: Collection[int]  # the imports that are themselves voids
    removals: Collection[int]  # of those, the ones that removed chosen records
    counts: dict[str, Count] = field(default_factory=lambda: defaultdict(Count))

    def count(self, table: str, resource: Resource | None, removed: int, put_back: int) -> None:
        self.counts[table].removed += removed
        self.counts[table].put_back += put_back
        self.changes.tallies[table].corrected += removed + put_back
        if resource:
            self.changes.resource_ids.add(resource.pk)


def check_not_handed_over(resource: Resource | None, until: datetime | None, recorded_by: int) -> None:
    """Refuse history that a later change of owner left with the seller although it reaches into the buyer's period."""
    if not (resource and resource.held_until) or (until and until <= resource.held_until):
        return
    if Import.objects.filter(pk__gt=recorded_by, source__startswith=f"the transfer of {resource.name} by ").exists():
        day = clock.day_text(clock.pacific_date(resource.held_until))
        raise ValidationError(
            f"{resource.name}'s change of owner on {day} has since divided "
            "these records between two owners, so the earlier values cannot be put back safely. Load the right values."
        )
