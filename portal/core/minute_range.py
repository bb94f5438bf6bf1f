"""A run of minutes, and where a span falls in it."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from portal.core import clock
from portal.core.clock import Ints


@dataclass(frozen=True, slots=True)
class MinuteRange:
    start: int
    stop: int

    def __len__(self) -> int:
        return self.stop - self.start

    @property
    def minutes(self) -> Ints:
        return np.arange(self.start, self.stop, dtype=np.int64)

    def whole_minutes(self, start: datetime, stop: datetime | None) -> slice:
        """Return the positions of the minutes that lie wholly inside a span."""
        end = self.stop if stop is None else clock.down(stop)
        return slice(max(clock.up(start) - self.start, 0), max(end - self.start, 0))

    def overlaps(self, start: datetime, stop: datetime) -> bool:
        return clock.down(start) < self.stop and clock.up(stop) > self.start
