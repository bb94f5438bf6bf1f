"""What a new tariff value would do to the stored charges. Nothing is stored."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from django.core.exceptions import ValidationError
from django.utils import timezone

from ftc.settlement import tariff_values
from portal.billing.approvals import effects
from portal.core.facts import TariffValue

Key = tuple[datetime, str, str]  # a charge's start, customer and title
Amounts = Iterator[tuple[Key, int]]


@dataclass(frozen=True, slots=True)
class Moved:
    start_at: datetime
    customer: str
    title: str
    before: int
    after: int

    @property
    def cents(self) -> int:
        return self.after - self.before


def effect_of(value: TariffValue, now: datetime) -> effects.Effect:
    """Return what the value would do to the charges. Raise ValidationError if it is stored already."""
    return effects.rehearse(lambda: tariff_values.add(None, tariff_values.change(value).details, now), now)


def moved_by(value: TariffValue) -> list[Moved]:
    """Return the charges whose amounts would change, largest change first."""
    with suppress(ValidationError):
        moved = effect_of(value, timezone.now()).moved
        return [Moved(m.charge.start_at, m.charge.customer, m.charge.title, m.before, m.after) for m in moved]
    return []
