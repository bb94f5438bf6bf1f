"""The dollar effect of a change, found by making it, and whether that effect needs a second person."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import transaction

from portal.billing.approvals import amounts, holds
from portal.billing.approvals.amounts import Key, Moved, Scope
from portal.core import codec
from portal.jobs import queue
from portal.signin import approvers

MOST_SHOWN = 100


@dataclass(frozen=True, slots=True)
class Effect:
    moved: Sequence[Moved]
    result: object = None  # what the change returned
    in_steps: int = 0  # the most that one charge is now lowered, counting earlier steps that nobody approved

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
        return approvers.needed(Decimal(max(self.lowered, self.raised, self.in_steps)).scaleb(-2))

    @property
    def basis(self) -> str:
        """The digest of what the change said that it overwrote."""
        return amounts.digest(codec.plain(self.result))

    @property
    def seen(self) -> str:
        """The digest of all that a person confirms. It holds no id, since each rehearsal gives new rows other ids."""
        figures = [(m.charge.customer, m.charge.title, str(m.charge.start_at), m.before, m.after) for m in self.moved]
        return amounts.digest([figures, self.basis, self.needs_approval])

    def shown(self) -> dict[str, Any]:
        """Return the JSON that templates/approvals/effect.html shows."""
        return {
            "charges": [each.shown() for each in self.moved[:MOST_SHOWN]],
            "count": len(self.moved),
            **{name: getattr(self, name) for name in ("cents", "lowered", "raised", "in_steps", "needs_approval")},
            "basis": self.basis,
            "seen": self.seen,
        }


def credit_needs_approval(falls: Mapping[Key, int]) -> bool:
    """As Effect.needs_approval, for a page that knows the cents that it would credit on each charge."""
    return approvers.needed(Decimal(max(sum(falls.values()), holds.in_steps(falls))).scaleb(-2))


def catch_up(now: datetime) -> None:
    """Work out the charges that earlier changes left to the workers, so that an effect starts from true figures.

    Call this with no lock held.
    """
    queue.run_due(lambda: now, amounts.source().jobs)


def measure(do: Callable[[], object], now: datetime, customers: Collection[int] = ()) -> Effect:
    """Make a change and work out the charges that it touches, in a transaction that the caller keeps or rolls back."""
    scope = Scope(customers)
    before = amounts.read(scope, now)
    with holds.unwatched():
        result = do()
        queue.rehearse(now, amounts.source().jobs)
    moved = amounts.moved(before, amounts.read(scope, now))
    return Effect(moved, result, holds.in_steps({each.charge.key: -each.cents for each in moved if each.cents < 0}))


def rehearse(do: Callable[[], object], now: datetime, customers: Collection[int] = ()) -> Effect:
    """Return what a change would do, and store nothing. The change must give `now` as the time of what it stores."""
    catch_up(now)
    with transaction.atomic():
        effect = measure(do, now, customers)
        transaction.set_rollback(True)
    return effect
