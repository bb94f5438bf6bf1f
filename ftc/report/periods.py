"""The month or year that a report covers."""

import re
from dataclasses import dataclass
from datetime import date, datetime

from portal.core import clock
from portal.files import limits


def month_of(at: datetime) -> date:
    return clock.pacific_date(at).replace(day=1)


def shifted(month: date, by: int) -> date:
    year, index = divmod(month.year * 12 + month.month - 1 + by, 12)
    return date(year, index + 1, 1)


@dataclass(frozen=True, slots=True)
class Period:
    key: str  # as the URL gives it
    name: str
    months: list[date]  # each one's first day

    @classmethod
    def named(cls, key: str, now: datetime) -> "Period":
        """Return the period 2025 or 2025-06, as far as it has begun. Raises ValueError for anything else."""
        parts = re.fullmatch(r"([0-9]{4})(?:-(0[1-9]|1[0-2]))?", key)
        if not parts or int(parts[1]) < limits.FIRST_YEAR:
            raise ValueError("Give a year, such as 2025, or a month, such as 2025-06.")
        every = (date(int(parts[1]), number, 1) for number in ([int(parts[2])] if parts[2] else range(1, 13)))
        if not (months := [month for month in every if month <= month_of(now)]):
            raise ValueError("That time has not come yet.")
        return cls(key, f"{months[0]:%B %Y}" if parts[2] else key, months)

    @property
    def trend(self) -> list[date]:
        """The twelve months that end with the period's last."""
        return [shifted(self.months[-1], by) for by in range(-11, 1)]


def span(months: list[date]) -> clock.Span:
    return clock.pacific_midnight(months[0]), clock.pacific_month(months[-1])[1]
