"""The one-year rule (A.7, D.2.b). It limits what a customer can download, and deletes nothing."""

from dataclasses import dataclass
from datetime import date, datetime

from ftc.charges.models import Version
from portal.billing.disputes import standing
from portal.billing.versions import ChargeVersion
from portal.core import clock


def anniversary(day: date) -> date:
    """Return the same day a year later. February 29 has its anniversary on March 1, so that no year is short."""
    return date(day.year + 1, 3, 1) if (day.month, day.day) == (2, 29) else day.replace(year=day.year + 1)


@dataclass(frozen=True, slots=True)
class Availability:
    today: date
    from_date: date | None = None  # when the year began. None: it has not
    dispute_open: bool = False

    @property
    def last_date(self) -> date | None:
        return self.from_date and anniversary(self.from_date)

    @property
    def year_is_over(self) -> bool:
        return bool(self.last_date and self.today > self.last_date)

    @property
    def expired(self) -> bool:
        return self.year_is_over and not self.dispute_open


def of_version(version: Version, customer_id: int, now: datetime) -> Availability:
    return of_item("ftc", version.charge_id, version.number, customer_id, now)


def of_item(kind: str, item_id: int, revision: int, customer_id: int, now: datetime) -> Availability:
    """Return how long a revision's data is available. A later credit or debit for it starts a new year."""
    issued = standing.of(kind, item_id, customer_id)
    if not issued:
        return Availability(clock.pacific_date(now))
    issued_at = max((at for number, at in issued.revisions.items() if number <= revision), default=issued.issued_at)
    return Availability(clock.pacific_date(now), clock.pacific_date(issued_at), issued.dispute_open)


def expired_on(version: ChargeVersion, customer_id: int, now: datetime, kind: str = "ftc") -> date | None:
    """Return the last day on which the version's data was available, if that day has passed."""
    # Nothing is issued before it starts, which spares a year's export two queries for each charge.
    if clock.pacific_date(now) <= anniversary(clock.pacific_date(min(version.charge.start_at, version.created_at))):
        return None
    availability = of_item(kind, version.charge.pk, version.number, customer_id, now)
    return availability.last_date if availability.expired else None
