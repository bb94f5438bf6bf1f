"""Searching by a name or a number. Each search starts from the viewer, at the gate."""

import re
from collections.abc import Iterator
from functools import reduce
from itertools import chain
from operator import or_
from typing import TypeVar

from django.db.models import Exists, Max, Model, OuterRef, Q, QuerySet
from django.urls import reverse

from ftc.charges import queries as charges
from ftc.claims import queries as claims
from ftc.invoices import queries as invoices
from ftc.notices import queries as notices
from ftc.notices.models import Subject
from ftc.search import found
from ftc.search.found import ENOUGH, Found, Group
from ftc.settlement import queries as settlement
from portal.accounts import gate, installation
from portal.accounts.models import Customer, User
from portal.billing import money
from portal.billing.disputes import queries as disputes
from portal.billing.statements import queries as statements
from portal.core import clock
from portal.records.models import Bill, Order, OtherName, Resource, Tag, TagStep

M = TypeVar("M", bound=Model)
# People copy a name with the word that a page puts before it.
_NOUNS = "charge|tag|order|invoice|statement|credit|debit|dispute|claim|force majeure|[a-z]+ (penalty|measure)"
_LEAD = re.compile(f"^({_NOUNS}) #?|^#", re.IGNORECASE)
MOST_WORDS = 8


def groups(user: User, text: str) -> Iterator[Group]:
    name = _LEAD.sub("", text) or text
    number = Q(pk=int(name)) if name.isascii() and name.isdigit() and len(name) < 18 else Q(pk__in=[])
    others = settlement.every_charge(user).filter(number | Q(kind="intertie", subject__icontains=name))
    yield "Plants and loads", _plants(user, name)
    yield "Customers", _customers(user, name)
    yield "Failure to Comply charges", found.ftc_charges(charges.every_charge(user).filter(number))
    yield "Other charges", found.other_charges(others.order_by("-start_at"))
    yield "Orders", _orders(user, name)
    yield "Tags", _tags(user, name)
    yield "Statements", found.statements(_having(statements.statements(user), name, "number"))
    yield "Invoices", chain(found.invoices(_having(invoices.invoices(user), name, "invoice")), _bills(user, name))
    yield "Disputes and claims", _disputes(user, name)
    subjects: list[Subject] = [*notices.claims(user).filter(number), *notices.costs(user).filter(number)]
    yield "Notices", (Found(str(each), each.get_absolute_url(), each.customer.name) for each in subjects)


def _having(rows: QuerySet[M], text: str, *fields: str) -> QuerySet[M]:
    for word in text.split(maxsplit=MOST_WORDS):
        rows = rows.filter(reduce(or_, (Q(**{f"{field}__icontains": word}) for field in fields)))
    return rows


def _plants(user: User, text: str) -> Iterator[Found]:
    rows = gate.visible(user, Resource).select_related("customer")
    aliased = rows.filter(name__in=gate.visible(user, OtherName).filter(name__icontains=text).values("resource"))
    for each in (_having(rows, text, "name") | aliased).order_by("name", "pk")[ENOUGH]:
        link = found.link(
            "charges", resource=each.name, customer=each.customer.name if user.manages else "", status="all"
        )
        yield Found(each.name, link, f"{each.kind.capitalize()} · {each.customer} {each.tenure}".strip())


def _customers(user: User, text: str) -> Iterator[Found]:
    for each in _having(gate.visible(user, Customer), text, "name").order_by("name")[ENOUGH]:
        yield Found(each.name, found.link("charges", customer=each.name), "Its charges")
        if not installation.is_own():
            yield Found(f"The ledger of {each}", reverse("ledger", args=[each.pk]))


def _orders(user: User, text: str) -> Iterator[Found]:
    rows = _having(gate.visible(user, Order), text, "name", "tag_name").select_related("resource", "charged")
    for each in rows.order_by("-start_at")[ENOUGH]:
        day = clock.pacific_date(each.start_at)
        unassessed = found.link("advisor-timelines", plant=each.resource.name, first=day, last=day)
        link = reverse("charge", args=[each.charged.charge_id]) if hasattr(each, "charged") else unassessed
        about = [each.resource.name, clock.minute_text(each.start_at), each.tag_name]
        yield Found(f"Order {each}", link, " · ".join(filter(None, about)))


def _tags(user: User, text: str) -> Iterator[Found]:
    rows = _having(gate.visible(user, Tag), text, "name").filter(Exists(TagStep.objects.filter(tag=OuterRef("pk"))))
    for each in rows.select_related("resource").order_by("-pk")[ENOUGH]:
        yield Found(each.name, reverse("tag", args=[each.pk]), each.resource.name)


def _bills(user: User, text: str) -> Iterator[Found]:
    rows = _having(gate.visible(user, Bill), text, "invoice").values_list("invoice", "resource__name")
    for invoice, plant, last in rows.annotate(last=Max("start_at")).order_by("-last")[ENOUGH]:
        month = clock.pacific_date(last)
        link = found.link("bills", resource=plant, month=f"{month:%Y-%m}")
        yield Found(f"Invoice {invoice}", link, f"{plant} · {month:%B %Y}, by interval")


def _disputes(user: User, text: str) -> Iterator[Found]:
    for each in _having(disputes.disputes(user), text, "number")[ENOUGH]:
        yield Found(
            str(each),
            each.get_absolute_url(),
            f"{each.customer} · {each.get_state_display()} · {money.text(each.cents)}",
        )
    for claim in _having(claims.claims(user), text, "number", "reference")[ENOUGH]:
        yield Found(str(claim), claim.get_absolute_url(), f"{claim.subject} · {claim.get_state_display()}")
