"""What needs a person now."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple
from urllib.parse import urlencode

from django.db.models import Q
from django.template.defaultfilters import pluralize
from django.urls import reverse

from ftc.charges import month_totals
from ftc.charges import queries as charges
from ftc.claims import deadlines
from ftc.claims import queries as claims
from ftc.claims.models import OPEN, Kind, State
from ftc.invoices import queries as invoices
from ftc.report import periods
from portal.accounts import gate
from portal.accounts.models import User
from portal.billing import money
from portal.core import clock, units
from portal.ops import feeds
from portal.records.models import Order, Resource

MONTHS = 12  # of bills, counted from the latest
UNBILLED_MONTHS = 3


class Item(NamedTuple):
    sentence: str
    link: str


def items(user: User, now: datetime) -> list[Item]:
    """Return the most urgent first."""
    return [item for find in (_orders, _feeds, _claims, _differences, _unbilled, _gaps) for item in find(user, now)]


def _orders(user: User, now: datetime) -> Iterator[Item]:
    running = gate.visible(user, Order).filter(start_at__lte=now, stop_at__gt=now)
    if names := sorted(set(running.values_list("resource__name", flat=True))):
        yield Item(f"An order is in force for {', '.join(names)}.", reverse("advisor"))


def _feeds(user: User, now: datetime) -> Iterator[Item]:
    for feed in feeds.current().exclude(silent_since=None).select_related("user") if user.manages else ():
        yield Item(f"The feed {feed} has been silent since {clock.minute_text(feed.heard_at)}.", reverse("status"))


def _claims(user: User, now: datetime) -> Iterator[Item]:
    running = (each for claim in claims.claims(user).filter(state__in=OPEN) for each in deadlines.running(claim, now))
    for each in sorted(running, key=lambda each: each.due_date):
        if each.near or each.claim.state == State.DRAFT or each.claim.asked_date:
            yield Item(f"{each.claim}: {each.text} ({each.when}).", each.claim.get_absolute_url())


def _differences(user: User, now: datetime) -> Iterator[Item]:
    """Leave out a bill that has been disputed, or whose supporting data is awaited."""
    taken_up = Q(kind=Kind.DISPUTE) & ~Q(state=State.WITHDRAWN) | Q(state__in=OPEN)
    in_hand = set(claims.claims(user).filter(taken_up, charge=None).values_list("customer", "plant", "month"))
    entered = invoices.invoices(user)
    latest = list(entered.datetimes("start_at", "month", "DESC")[:MONTHS])
    for each in invoices.listed(user, entered.filter(start_at__in=latest)):
        if each.difference > 0 and (each.invoice.customer_id, each.invoice.plant, each.invoice.month) not in in_hand:
            sentence = f"{each.invoice} is {units.dollars(each.difference)} more than your data accounts for."
            yield Item(sentence, each.invoice.get_absolute_url())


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
            yield Item(sentence, f"{reverse('invoice-new')}?month={month:%Y-%m}")


def _gaps(user: User, now: datetime) -> Iterator[Item]:
    first = periods.shifted(periods.month_of(now), -UNBILLED_MONTHS)
    recent = charges.charges(user).filter(start_at__gte=clock.pacific_midnight(first), current__stop_at__lt=now)
    if count := recent.filter(current__missing_minutes__gt=0).count():
        sentence = f"{count:,} recent {pluralize(count, 'episode has,episodes have')} minutes with no reading."
        yield Item(sentence, f"{reverse('charges')}?{urlencode({'status': 'provisional', 'first': first})}")
