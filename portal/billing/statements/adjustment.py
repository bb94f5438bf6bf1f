"""What a decision on some parts would do to the ledger."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from portal.billing import money
from portal.billing.kinds import ChargeKind
from portal.billing.statements.drafts import Draft, digest
from portal.billing.statements.models import Cause, Line, Posting
from portal.billing.statements.subledger import Subledger, line_for
from portal.core import units


@dataclass(frozen=True, slots=True)
class _Place:
    """Where a part's dollars stand."""

    line: Line
    posting: Posting


class Adjustment:
    """Some parts of one account: what stands billed for each, and what will once their corrections are issued."""

    def __init__(self, customer_id: int, kind: ChargeKind, account: str, keys: Sequence[str], now: datetime) -> None:
        book = self.book = Subledger(customer_id, kind, now, account)
        self.account, self.keys = account, list(keys)
        touching = [pending for pending in book.corrections if not pending.keys.isdisjoint(keys)]
        self.corrections = [pending for pending in touching if not pending.held]
        self.held = [pending for pending in touching if pending.held]
        lines = Line.objects.filter(statement__customer=customer_id, kind=kind.key, account=account)
        holders = set(lines.filter(postings__key__in=keys).values_list("item", flat=True))
        self._places = {
            key: _Place(book.last[item_id], each)
            for item_id in holders & book.last.keys()
            for key, each in book.billed(item_id).items()
        }
        self.billed = self._standing()
        for draft in self.drafts:
            for posting in draft.postings:
                if posting.after:
                    self._places[posting.key] = _Place(draft.line, posting)
                elif posting.before and self._places[posting.key].line.item == draft.line.item:
                    del self._places[posting.key]
        self.corrected = self._standing()

    @property
    def drafts(self) -> list[Draft]:
        return [draft for pending in self.corrections for draft in pending.drafts]

    @property
    def blocked(self) -> str:
        """The reason why the parts' figures may be about to change, if there is one."""
        holders = (self.book.items.get(self._places[key].line.item) for key in self.keys if key in self._places)
        return next((item.blocked for item in holders if item and item.blocked), "")

    @property
    def token(self) -> str:
        return digest(self.billed, self.corrected, [pending.token for pending in self.corrections])

    def after(self, relief: int) -> list[int]:
        """Return what each part comes to once the relief, which is at most their sum, is shared in proportion."""
        shares = units.apportion(relief, self.corrected)
        return [cents - share for cents, share in zip(self.corrected, shares, strict=True)]

    def credits(self, relief: int, note: str, link: str) -> list[Draft]:
        """Return a line of credit for each item that holds some of the parts."""
        postings, lines = defaultdict(list), {}
        for key, before, after in zip(self.keys, self.corrected, self.after(relief), strict=True):
            if after != before:
                place = self._places[key]
                lines[place.line.item] = place.line
                postings[place.line.item].append(
                    Posting(
                        key=key,
                        label=place.posting.label,
                        start_at=place.posting.start_at,
                        detail=f"Reduced to {money.text(after)} by the decision." if after else "Waived.",
                        before=before,
                        cents=after - before,
                    )
                )
        drafts = []
        for item_id, like in lines.items():
            line = line_for(like.kind, item_id, like)
            line.cause, line.note, line.link = Cause.DECISION, note, link
            line.adjusts = self.book.first.get(item_id) or like.adjusts
            line.cents = sum(posting.cents for posting in postings[item_id])
            drafts.append(Draft(line, postings[item_id]))
        return drafts

    def _standing(self) -> list[int]:
        return [self._places[key].posting.after if key in self._places else 0 for key in self.keys]
