"""Emails as a deadline nears, on its last day, and once it has passed."""

from datetime import datetime

from django.db import transaction

from ftc.claims import deadlines, thread
from ftc.claims.deadlines import Deadline
from ftc.claims.models import OPEN, Claim


def send_due(now: datetime) -> None:
    """Send each reminder once, however many workers there are. After a long stop, send only a deadline's latest."""
    for claim in list(Claim.objects.filter(state__in=OPEN).defer("typed", "cautions")):
        if _unsent(claim, now):  # looking first spares an idle sweep from taking the lock
            _remind(claim, now)


def _unsent(claim: Claim, now: datetime) -> dict[str, Deadline]:
    due = {f"{each.text} {each.stage}": each for each in deadlines.running(claim, now) if each.near}
    return {key: each for key, each in due.items() if key not in claim.reminded}


@transaction.atomic
def _remind(claim: Claim, now: datetime) -> None:
    claim = thread.locked(claim)
    for key, each in _unsent(claim, now).items():
        claim.reminded.append(key)
        thread.email(claim, thread.readers(claim), each.when, [f"{each.text}.", each.source], now)
    claim.save(update_fields=["reminded"])
