"""Adding an entry to a claim: its event, its files, its audit entry and its email, all or none."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from ftc.claims import queries, workflow
from ftc.claims.models import Claim, Event, Step
from portal.accounts import gate, installation
from portal.accounts.models import User
from portal.audit import trail
from portal.billing import money, threads
from portal.billing.attachments import Upload
from portal.config import database


def lock(customer_id: int) -> None:
    database.lock(f"claims {customer_id}")


def locked(claim: Claim) -> Claim:
    """Lock the customer's claims, and read this one again."""
    lock(claim.customer_id)
    return Claim.objects.select_related("customer").get(pk=claim.pk)


def add(event: Event, files: Sequence[Upload] = ()) -> Event:
    """Store the event, and where it leaves its claim. Raises RefusedError."""
    claim, before = event.claim, _snapshot(event.claim)
    event.save()
    workflow.replay(claim, workflow.standing(list(claim.events.all())))
    claim.save()
    threads.attach(event.files, files)
    # The grid operator's staff read the audit trail, and a draft is the customer's own.
    is_private = not (claim.sent_date or installation.is_own())
    sums = {f"file {number}": f"{each.plain_name} ({each.sha256})" for number, each in enumerate(files, 1)}
    details = {} if is_private else {"why": event.text, "before": before, "after": _snapshot(claim) | sums}
    place = {"customer_id": claim.customer_id, "link": claim.get_absolute_url()}
    trail.record(event.author, f"claim.{event.step}", str(claim), event.at, **details, **place)  # type: ignore[arg-type]
    if claim.sent_date and not installation.is_own():
        _tell_the_other_side(event)
    return event


def _snapshot(claim: Claim) -> dict[str, str]:
    return {
        "state": claim.get_state_display(),
        "claimed": money.text(claim.cents) if claim.cents else "",
        "recovered": money.text(claim.recovered_cents),
        "sent": str(claim.sent_date or ""),
        "reference": claim.reference,
    }


def _tell_the_other_side(event: Event) -> None:
    others = [user for user in readers(event.claim) if user.manages != event.author.manages]
    done = "Filed" if event.step == Step.SENT else event.get_step_display()
    quoted = "\n".join(f"> {line}" for line in event.text.splitlines())
    email(event.claim, others, done, [f"{done}, by {event.author}.", quoted], event.at)


def readers(claim: Claim) -> list[User]:
    """Return the customer's people who may see the claim, and the staff with whom it is filed."""
    people = dict.fromkeys([*gate.people(claim.customer_id, claim.plant or None), *threads.all_staff()])
    return [user for user in people if queries.claims(user).filter(pk=claim.pk).exists()]


def email(claim: Claim, users: Iterable[User], subject: str, paragraphs: Sequence[str], now: datetime) -> None:
    about = f"{claim}, {claim.customer}: {claim.subject}"
    threads.email(users, f"{claim}: {subject}", [about, *paragraphs], claim.get_absolute_url(), now)
