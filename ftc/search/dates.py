"""Searching by a Pacific day or month."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

from django.core.exceptions import ValidationError

from ftc.charges import queries as charges
from ftc.close.views import path_of
from ftc.invoices import queries as invoices
from ftc.search import found
from ftc.search.found import Found, Group
from ftc.settlement import queries as settlement
from portal.accounts import installation
from portal.accounts.models import User
from portal.billing.statements import queries as statements
from portal.core import clock
from portal.web.forms import DayField

_DAY, _MONTH = DayField(), DayField(input_formats=["%Y-%m", "%B %Y", "%b %Y", "%m/%Y"])


def groups(user: User, text: str) -> Iterator[Group]:
    with suppress(ValidationError):
        day = _DAY.clean(text)
        yield from _within(user, day, day, clock.long_day_text(day))
    with suppress(ValidationError):
        month = _MONTH.clean(text)
        yield from _within(
            user, month, (month + timedelta(days=31)).replace(day=1) - timedelta(days=1), f"{month:%B %Y}"
        )


def _within(user: User, first: date, last: date, name: str) -> Iterator[Group]:
    start, stop = clock.pacific_midnight(first), clock.pacific_midnight(last + timedelta(days=1))
    days, month = {"first": first, "last": last}, first.replace(day=1)
    lists = [
        Found("Every episode of orders", found.link("charges", status="all", **days)),
        Found("Events and their timelines", found.link("advisor-timelines", **days)),
        Found("Tags", found.link("tags", **days)),
    ]
    if user.manages and not installation.is_own():
        lists.append(Found(f"Close {month:%B %Y}", path_of(month)))
    yield name, lists
    ftc = charges.charges(user).filter(start_at__lt=stop, current__stop_at__gt=start)
    yield "Failure to Comply charges", found.ftc_charges(ftc.order_by("-current__cents", "pk"))
    others = settlement.every_charge(user).filter(start_at__lt=stop, stop_at__gt=start, current__rows__gt=0)
    yield "Other charges", found.other_charges(others.order_by("-current__cents", "pk"))
    yield "Statements", found.statements(statements.statements(user).filter(month=month))
    yield "Invoices", found.invoices(invoices.invoices(user).filter(start_at=clock.pacific_midnight(month)))
