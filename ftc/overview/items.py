"""One thing that waits for a person."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from typing import NamedTuple

from portal.accounts.models import User


class Item(NamedTuple):
    sentence: str
    step: str  # the one thing to do next
    link: str
    cents: int | None = None  # None: no sum is known, which is not the same as none
    due_date: date | None = None
    is_urgent: bool = False  # it gets worse by the minute

    @property
    def rank(self) -> tuple[bool, date, int]:
        return not self.is_urgent, self.due_date or date.max, -abs(self.cents or 0)


Finder = Callable[[User, datetime], Iterator[Item]]
