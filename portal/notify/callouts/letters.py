"""The words of a call-out, and the emails that people get by their own choice, whether or not they are called."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import Protocol, TypeVar

from django.urls import reverse

from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock
from portal.notify import mail, outbox
from portal.notify.callouts.models import Alert, Call, Cause
from portal.records.models import Resource

MOST_LINES = 20
_MOST_CHARACTERS = outbox.MOST_BODY - 600  # which leaves room for the lines around the list


class OfPlant(Protocol):
    @property
    def resource(self) -> Resource: ...


News = TypeVar("News", bound=OfPlant)


def call_out(key: str, alerts: Sequence[Alert], now: datetime, *, is_passed_on: bool) -> outbox.Message:
    """Return one message for alerts of one customer, the most pressing cause first."""
    first, *others = alerts = sorted(alerts, key=lambda each: (Cause.values.index(each.cause), each.text))
    subject = f"{len(alerts):,} alerts. {first.text}" if others else first.text
    lines = [f"{clock.time_near_text(each.raised_at, now)}: {each.text}" for each in alerts[:MOST_LINES]]
    if len(alerts) > MOST_LINES:
        lines.append(f"And {len(alerts) - MOST_LINES:,} more.")
    details = list(dict.fromkeys(each.detail for each in alerts if each.detail))
    paragraphs = [
        "This is a drill. Nothing in it is real." if first.is_drill else "",
        "Nobody called before you has marked this Seen." if is_passed_on else "",
        "\n".join(lines + (details if len(details) == 1 else []))[:_MOST_CHARACTERS],
        "Mark it Seen on the Alerts page, so that the next person is not called. Seen is never an ACK.",
    ]
    return outbox.Message(
        key,
        first.customer,
        f"{'[Drill] ' * first.is_drill}{'Not yet seen: ' * is_passed_on}{subject}",
        "\n\n".join(filter(None, paragraphs)),
        reverse("alerts"),
        sorted({each.resource.name for each in alerts if each.resource}),
    )


def email(
    readers: Iterable[User], subject: str, body: str, now: datetime, *, simulated: bool, calls: Iterable[Call] = ()
) -> None:
    """Email news to the readers, but for those whom `calls` have just told of it."""
    called = {call.user_id for call in calls}
    mail.send([user for user in readers if user.pk not in called], "[Simulated] " * simulated + subject, body, now)


def email_by_plant(
    readers: Iterable[User],
    news: Sequence[News],
    write: Callable[[Sequence[News]], tuple[str, str]],
    now: datetime,
    calls: Iterable[Call] = (),
) -> None:
    """Email each reader one message for each customer, with the news that they may know and were not called about.

    `write` returns the subject and the body.
    """
    by_customer, called = defaultdict(list), {(call.user_id, call.alert.resource_id) for call in calls}
    for each in news:
        by_customer[each.resource.customer].append(each)
    people = list(readers) if news else []
    for customer, its in by_customer.items():
        by_news = defaultdict(list)
        for user in people:
            known = (each for each in its if gate.acts_for(user, customer.pk, each.resource.name))
            if theirs := tuple(each for each in known if (user.pk, each.resource.pk) not in called):
                by_news[theirs].append(user)
        for theirs, users in by_news.items():
            email(users, *write(theirs), now, simulated=customer.simulated)
