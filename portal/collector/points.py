"""What the sources of single values share: checking a value, and following a live connection."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal

from portal.collector import rows
from portal.collector.joining import JOIN, Joiner
from portal.collector.outlet import Outlet
from portal.collector.rows import DAY, MINUTE, SECOND
from portal.collector.settings import Point, Points
from portal.files import limits
from portal.files.errors import quoted

TICK = SECOND // 2
PATIENCE = 10 * SECOND  # for a point's first value
_SWITCHES = {"true": 1, "on": 1, "yes": 1, "false": 0, "off": 0, "no": 0}


def value_of(point: Point, raw: object) -> Decimal:
    """Return what a device gave in its column's unit, or raise ValueError with the reason."""
    text = str(raw).strip()
    words = _SWITCHES | {word.casefold(): number for word, number in point.words.items()}
    value = Decimal("NaN")
    with suppress(ArithmeticError):
        value = Decimal(words.get(text.casefold(), text)) * point.scale * point.sign
    if not value.is_finite():
        raise ValueError(f"{quoted(text)} is not a number, nor one of the point's words")
    if point.column.endswith("mw"):
        if abs(value) > limits.MW:
            raise ValueError(f"{quoted(text)} comes to more than the limit of {limits.MW:,} MW")
        if value < 0 and point.column == "dec_target_mw":  # the portal would refuse its row, and the Limit with it
            raise ValueError(f"{quoted(text)} comes to less than 0 MW")
    elif point.column == "state":
        if value not in range(-3, 6):
            raise ValueError(f"{quoted(text)} is not a wind state from -3 to 5")
    elif value not in (0, 1):
        raise ValueError(f"{quoted(text)} is neither on nor off")
    return value


class Connection:
    """Turns what one live connection delivers into rows."""

    def __init__(self, source: Points, outlet: Outlet) -> None:
        self.source, self.outlet, self.joiner = source, outlet, Joiner(source)
        self.opened = self.proven = self.ticked = rows.now()
        self.unheard = {point.label for point in source.points}
        self.last_first = self.opened  # when the latest of the points' first values came

    def take(self, point: Point, raw: object, stamp: int | None, *, is_standing: bool = False) -> None:
        """Take a value, with its source's time if it has one. One that `is_standing` was set before we connected."""
        now = rows.now()
        try:
            value = value_of(point, raw)
            if stamp is not None and not is_standing and not -MINUTE < now - stamp < 31 * DAY:
                raise ValueError(f"its time, {rows.iso(stamp)}, is far from this machine's. Is its clock right?")
        except (ValueError, OverflowError) as error:
            self.refuse(point, str(error))
            return
        age = 0 if stamp is None else max(now - stamp, 0)
        self.outlet.status.mend(point.label)
        if is_standing:
            self.joiner.take(point, now, value, age=age)
        else:
            self.joiner.take(point, now - age, value, lag=age)
        self._heard(point, now)

    def refuse(self, point: Point, cause: str) -> None:
        self.outlet.status.refuse(point.label, f"{point.label}: {cause}")
        self.lose(point, cause)

    def lose(self, point: Point, cause: str, stamp: int | None = None) -> None:
        """End a point's value, which leaves a gap until its next good one."""
        now = rows.now()
        self.outlet.status.fault(point.label, f"{point.label}: {cause}")
        self.joiner.take(point, now if stamp is None else min(stamp, now), None)
        self._heard(point, now)

    def prove(self) -> None:
        """Note that the source has just answered. Held values give rows only up to such a moment."""
        self.proven = rows.now()

    def tick(self) -> bool:
        """Spool the rows that are complete, and return whether to go on."""
        now = rows.now()
        if abs(now - self.ticked) >= TICK:
            self.ticked = now
            self.outlet.put(self.joiner.rows(self.proven - self.source.late_seconds * SECOND))
        is_overdue = self.proven - self.opened > PATIENCE
        for label in self.unheard if is_overdue else ():
            self.outlet.status.fault(label, f"{label}: no value has come yet")
        # By then a whole span has passed since each point's first value.
        has_enough = (is_overdue or not self.unheard) and (
            self.proven - self.last_first > 2 * self.source.seconds * SECOND + JOIN
        )
        return not (self.outlet.stopping.is_set() or (self.outlet.once and has_enough))

    def _heard(self, point: Point, now: int) -> None:
        self.proven = now
        if point.label in self.unheard:
            self.unheard.remove(point.label)
            self.last_first = now


@contextmanager
def connected(source: Points, outlet: Outlet) -> Iterator[Connection]:
    """Follow a connection. However it ends, what it delivered is spooled, and its values end with it."""
    connection = Connection(source, outlet)
    outlet.status.reached()
    try:
        yield connection
    finally:
        outlet.put(connection.joiner.rows(connection.proven, is_last=True))
