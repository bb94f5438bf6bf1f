"""A result, and how each kind of charge is shown as one."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.http import urlencode

from ftc.charges.models import Charge
from ftc.settlement import models as settlement
from portal.billing import money
from portal.billing.statements.models import Statement
from portal.core import clock
from portal.records.models import Invoice

MOST = 10  # of each kind
ENOUGH = slice(MOST + 1)  # one more tells that there are more


class Found(NamedTuple):
    title: str
    link: str
    detail: str = ""


Group = tuple[str, Iterable[Found]]


def link(route: str, **query: object) -> str:
    return f"{reverse(route)}?{urlencode({name: str(value) for name, value in query.items()})}"


def ftc_charges(rows: QuerySet[Charge]) -> Iterator[Found]:
    for each in rows[ENOUGH]:
        assert each.current
        detail = f"{clock.minute_text(each.start_at)} · {each.current.orders_text} · {money.text(each.current.cents)}"
        yield Found(f"Charge {each.pk}, {each.resource}", reverse("charge", args=[each.pk]), detail)


def other_charges(rows: QuerySet[settlement.Charge]) -> Iterator[Found]:
    for each in rows.defer("current__packed_result")[ENOUGH]:
        assert each.current
        amount = "its amount is not known" if each.current.blocked else money.text(each.current.cents)
        yield Found(
            each.current.title,
            each.get_absolute_url(),
            f"{each.customer} · {clock.minute_text(each.start_at)} · {amount}",
        )


def statements(rows: QuerySet[Statement]) -> Iterator[Found]:
    for each in rows[ENOUGH]:
        yield Found(
            str(each), each.get_absolute_url(), f"{each.customer_name} · {each.month:%B %Y} · {money.text(each.cents)}"
        )


def invoices(rows: QuerySet[Invoice]) -> Iterator[Found]:
    for each in rows[ENOUGH]:
        yield Found(
            str(each), each.get_absolute_url(), " · ".join(filter(None, [each.invoice, money.text(each.cents)]))
        )
