"""What waits for a person: faults in the portal itself, and a customer's own business."""

from collections.abc import Iterator
from datetime import datetime
from urllib.parse import urlencode

from django.db.models import Count, Q, Sum
from django.template.defaultfilters import pluralize
from django.urls import reverse

from ftc.charges import month_totals, unreleased
from ftc.charges import queries as charges
from ftc.claims import deadlines
from ftc.claims import queries as claims
from ftc.claims.models import OPEN, Kind, State
from ftc.invoices import queries as invoices
from ftc.overview import queues
from ftc.overview.items import Finder, Item
from ftc.report import periods
from portal.accounts import gate, installation
from portal.accounts.models import CUSTOMERS_PEOPLE, User
from portal.billing import money
from portal.core import clock, units
from portal.core.facts import Channel
from portal.jobs import queue
from portal.notify import queries as emails
from portal.ops import feeds
from portal.records.models import Order, Resource

MONTHS = 12  # of bills, counted from the latest
UNBILLED_MONTHS = 3
_PACKED = "charged__charge__current__result", "charged__charge__current__inputs"


def items(user: User, now: datetime) -> list[Item]:
    """Return the most urgent first, and then by deadline."""
    finders: list[Finder] = [_faults] if user.manages else []
    finders += [] if installation.is_own() else queues.finders(user)
    if user.role in CUSTOMERS_PEOPLE:
        finders += [_orders, _claims, _differences, _for_review, _gaps, *([_unbilled] if installation.is_own() else [])]
    return sorted((item for find in finders for item in find(user, now)), key=lambda item: item.rank)


def _faults(user: User, now: datetime) -> Iterator[Item]:
    status = reverse("status")
    for feed in feeds.current().filter(simulated=False).select_related("user").defer("report"):
        if feed.silent_since or feed.is_silent(now):
            sentence = f"The feed {feed} has been silent since {clock.minute_text(feed.heard_at)}."
            yield Item(sentence, "Check the source", reverse("sources"), is_urgent=True)
    if count := emails.undelivered().count():
        yield Item(
            f"{count:,} {pluralize(count, 'email was,emails were')} not delivered.",
            "Send again",
            status,
            is_urgent=True,
        )
    if count := queue.failed().count():
        yield Item(f"{count:,} {pluralize(count, 'job has,jobs have')} failed.", "See why", status, is_urgent=True)
    standing = gate.visible(user, Order).filter(is_open=True, start_at__lte=now - unreleased.TOO_LONG)
    for order in standing.select_related("resource", "charged__charge__current").defer(*_PACKED):
        sentence = (
            f"Order {order} of {order.resource} has stood since {clock.minute_text(order.start_at)}, with no release."
        )
        link = reverse("phoned-order", args=[order.pk]) if order.channel == Channel.PHONE else reverse("uploads")
        so_far = order.charged.charge.current if hasattr(order, "charged") else None
        yield Item(sentence, "Record its release", link, so_far.cents if so_far else None, is_urgent=True)


def _orders(user: User, now: datetime) -> Iterator[Item]:
    running = gate.visible(user, Order).filter(start_at__lte=now, stop_at__gt=now)
    if names := sorted(set(running.values_list("resource__name", flat=True))):
        yield Item(f"An order is in force for {', '.join(names)}.", "Watch it", reverse("advisor"), is_urgent=True)


def _claims(user: User, now: datetime) -> Iterator[Item]:
    running = (each for claim in claims.claims(user).filter(state__in=OPEN) for each in deadlines.running(claim, now))
    for each in running:
        if each.near or each.claim.state == State.DRAFT or each.claim.asked_date:
            claim = each.claim
            yield Item(f"{claim}: {each.text}.", "Open the claim", claim.get_absolute_url(), claim.cents, each.due_date)


def _differences(user: User, now: datetime) -> Iterator[Item]:
    """Leave out a bill that has been disputed, or whose supporting data is awaited."""
    taken_up = Q(kind=Kind.DISPUTE) & ~Q(state=State.WITHDRAWN) | Q(state__in=OPEN)
    in_hand = set(claims.claims(user).filter(taken_up, charge=None).values_list("customer", "plant", "month"))
    entered = invoices.invoices(user)
    latest = list(entered.datetimes("start_at", "month", "DESC")[:MONTHS])
    for each in invoices.listed(user, entered.filter(start_at__in=latest)):
        if each.difference > 0 and (each.invoice.customer_id, each.invoice.plant, each.invoice.month) not in in_hand:
            sentence = f"{each.invoice} is {units.dollars(each.difference)} more than your data accounts for."
            yield Item(sentence, "Find what explains it", each.invoice.get_absolute_url(), money.cents(each.difference))


def _unbilled(user: User, now: datetime) -> Iterator[Item]:
    months = [periods.shifted(periods.month_of(now), -ago) for ago in range(1, UNBILLED_MONTHS + 1)]
    billed = {each[:3] for each in invoices.billed(user, months[-1], months[0])}
    plants = gate.visible(user, Resource).in_bulk()
    for month in months:
        if cents := sum(
            its
            for pk, its in month_totals.recomputed(charges.charges(user), month).items()
            if billed.isdisjoint((plants[pk].customer_id, name, month) for name in (plants[pk].name, None))
        ):
            sentence = f"We estimate {money.text(cents)} for {month:%B %Y} that no bill has been entered for."
            yield Item(sentence, "Enter the bill", f"{reverse('invoice-new')}?month={month:%Y-%m}", cents)


def _for_review(user: User, now: datetime) -> Iterator[Item]:
    marked = Q(current__needs_review=True, current__cents__gt=0)
    return _recent(user, now, marked, "review", "charge is,charges are", "marked for review", "Check why")


def _gaps(user: User, now: datetime) -> Iterator[Item]:
    unread = Q(current__missing_minutes__gt=0)
    return _recent(
        user, now, unread, "provisional", "episode has,episodes have", "minutes with no reading", "See which"
    )


def _recent(user: User, now: datetime, which: Q, status: str, subject: str, said: str, step: str) -> Iterator[Item]:
    first = periods.shifted(periods.month_of(now), -UNBILLED_MONTHS)
    recent = charges.charges(user).filter(which, start_at__gte=clock.pacific_midnight(first), current__stop_at__lt=now)
    sums = recent.aggregate(count=Count("pk"), cents=Sum("current__cents"))
    if count := sums["count"]:
        link = f"{reverse('charges')}?{urlencode({'status': status, 'first': first})}"
        yield Item(f"{count:,} recent {pluralize(count, subject)} {said}.", step, link, sums["cents"] or None)
