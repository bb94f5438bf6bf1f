"""The dollar effect of a change, found by making it, and whether that effect needs a second person."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import transaction

from portal.accounts import installation
from portal.billing import money
from portal.billing.approvals import amounts, holds
from portal.billing.approvals.actions import Billed
from portal.billing.approvals.amounts import Key, Moved, Scope
from portal.config import turns
from portal.core import codec
from portal.jobs import queue
from portal.records import queries as records
from portal.records.changes import Changes
from portal.records.models import Resource
from portal.signin import approvers

MOST_SHOWN = 100
_imports: ContextVar[list[Changes] | None] = ContextVar("imports", default=None)


@dataclass(frozen=True, slots=True)
class Effect:
    moved: Sequence[Moved]
    result: object = None  # what the change returned
    in_steps: int = 0  # the most that one charge is now lowered, counting earlier steps that nobody approved
    regrouped: Sequence[Moved] = ()  # charges that joined or parted, and whose sum is the same
    unmeasured: str = ""  # what it sets for a time whose charges are not known yet
    bills: Sequence[Billed] = ()

    @property
    def cents(self) -> int:
        return self.raised - self.lowered

    @property
    def lowered(self) -> int:
        return -sum(each.cents for each in self.moved if each.cents < 0)

    @property
    def raised(self) -> int:
        return sum(each.cents for each in self.moved if each.cents > 0)

    @property
    def needs_approval(self) -> bool:
        """Rises do not offset falls, so that moving a sum from one charge to another counts."""
        most = max(self.lowered, self.raised, self.in_steps, sum(abs(each.cents) for each in self.bills))
        return (bool(self.unmeasured) and not installation.is_own()) or approvers.needed(money.amount(most))

    @property
    def basis(self) -> str:
        """The digest of what the change said that it overwrote."""
        return amounts.digest(codec.plain(self.result))

    @property
    def seen(self) -> str:
        """The digest of all that a person confirms. It holds no id, since each rehearsal gives new rows other ids."""
        figures = [(m.charge.customer, m.charge.title, str(m.charge.start_at), m.before, m.after) for m in self.moved]
        return amounts.digest([[*figures, *self.bills], self.basis, self.needs_approval])

    def shown(self) -> dict[str, Any]:
        """Return the JSON that templates/approvals/effect.html shows."""
        return {
            "charges": [each.shown() for each in self.moved[:MOST_SHOWN]],
            "count": len(self.moved) + len(self.bills),
            **({"bills": [each._asdict() for each in self.bills]} if self.bills else {}),
            **{name: getattr(self, name) for name in ("cents", "lowered", "raised", "in_steps", "needs_approval")},
            "unmeasured": self.unmeasured,
            "basis": self.basis,
            "seen": self.seen,
        }


def credit_needs_approval(falls: Mapping[Key, int]) -> bool:
    """As Effect.needs_approval, for a page that knows the cents that it would credit on each charge."""
    return approvers.needed(money.amount(max(sum(falls.values()), holds.in_steps(falls))))


def catch_up(now: datetime) -> None:
    """Work out the charges that earlier changes left to the workers, so that an effect starts from true figures.

    Call this with no lock held.
    """
    queue.finish(now, amounts.source().jobs)


def measure(do: Callable[[], object], now: datetime, customers: Collection[int] = ()) -> Effect:
    """Make a change and work out the charges that it touches, in a transaction that the caller keeps or rolls back."""
    scope = Scope(customers)
    before, imports = amounts.read(scope, now), list[Changes]()
    token = _imports.set(imports)
    try:
        with holds.unwatched():
            result = do()
            queue.rehearse(now, amounts.source().jobs)
    finally:
        _imports.reset(token)
    every = amounts.moved(before, amounts.read(scope, now))
    return Effect(
        moved=[each for each in every if each.cents],
        result=result,
        in_steps=holds.in_steps({each.charge.key: -each.cents for each in every if each.cents < 0}),
        regrouped=[each for each in every if not each.cents],
        unmeasured=next((what for changes in imports for what in _unmeasured(changes, now)), ""),
    )


def note_import(changes: Changes, **kwargs: Any) -> None:
    """Receive `records_changed`, so that `measure` knows what its change stored."""
    if (imports := _imports.get()) is not None:
        imports.append(changes)


def _unmeasured(changes: Changes, now: datetime) -> Iterator[str]:
    """Name what an import sets ahead of the data. Nothing bounds what that will be worth, so it needs approval."""
    for each in () if changes.removes else changes.touched:
        if each.table == "tariff" and each.span and each.span[0] > now:
            yield "a tariff value that starts in the future"
        elif each.table == "waivers" and each.span:
            metered_until = records.metered_until(Resource.objects.get(pk=each.resource_id or 0))
            if each.span[1] > now or not metered_until or each.span[0] >= metered_until:
                yield "a waiver of time that has no readings yet"


def rehearse(do: Callable[[], object], now: datetime, customers: Collection[int] = ()) -> Effect:
    """Return what a change would do, and store nothing. The change must give `now` as the time of what it stores."""
    catch_up(now)
    return _measure_and_undo(do, now, customers)


@turns.long
def _measure_and_undo(do: Callable[[], object], now: datetime, customers: Collection[int]) -> Effect:
    effect = measure(do, now, customers)
    transaction.set_rollback(True)
    return effect
