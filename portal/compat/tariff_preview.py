"""The retired preview of a tariff value. The portal's own is `ftc.settlement.tariff_values.effect_of`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from django.core.exceptions import ValidationError
from django.utils import timezone

from ftc.settlement import tariff_values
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


def moved_by(value: TariffValue) -> list[Moved]:
    """Return the charges whose amounts would change, largest change first."""
    with suppress(ValidationError):
        moved = tariff_values.effect_of(value, timezone.now()).moved
        return [Moved(m.charge.start_at, m.charge.customer, m.charge.title, m.before, m.after) for m in moved]
    return []
