"""What a person may void, and the voids that they may see."""

from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from django.db.models import Max, QuerySet
from django.urls import reverse

from portal.accounts import gate
from portal.accounts.models import User
from portal.audit.models import Entry
from portal.core import clock, facts
from portal.records import spans
from portal.records.models import CUSTOMERS_UPLOAD, Bill, Import, Invoice, Order, ReadingBlock, Void
from portal.records.voiding import queries as voiding

MOST_LISTED = 20


def voids(user: User) -> QuerySet[Void]:
    """Return the voids that a viewer may see. Of a customer's people, only its author sees one of several plants."""
    own = Void.objects.filter(by=user, resource=None, by_customer=True)
    return (gate.visible(user, Void) | own).select_related("origin", "by").order_by("-pk")


def imports(user: User) -> QuerySet[Import]:
    """Return the imports that a person may void: any for staff, and otherwise their own uploads."""
    if gate.is_staff(user):
        return Import.objects.all()
    sent = Entry.objects.filter(user=user, action__in=("records.added", "records.corrected"))
    ids = [after["import"] for after in sent.values_list("after", flat=True)]
    return Import.objects.filter(pk__in=ids, source__startswith=CUSTOMERS_UPLOAD)


def an_import(user: User, pk: int) -> Import | None:
    """Return an import that the person may void. For staff, that may be a post that has joined a span."""
    if gate.is_staff(user) and Import.objects.filter(pk__gte=pk).exists():
        return spans.find([pk]).get(pk)
    return imports(user).filter(pk=pk).first()


def bills(user: User, model: type[Bill | Invoice] = Bill) -> QuerySet[Any]:
    rows = gate.visible(user, model)
    return rows if gate.is_staff(user) else rows.filter(origin__source__startswith=CUSTOMERS_UPLOAD)


def in_the_future(user: User, now: datetime) -> list[tuple[str, str]]:
    """Return the readings and orders that claim to be from after tomorrow, each with the page that voids it."""
    since = clock.hour_of(now) + clock.DAY * clock.MINUTE
    ahead = gate.visible(user, ReadingBlock).filter(start_at__gte=since).exclude(source=facts.TARGETS)
    orders = gate.visible(user, Order).filter(issued_at__gte=since).select_related("resource").order_by("pk")
    if not gate.is_staff(user):
        ahead, orders = ahead.filter(source=facts.MeterSource.CUSTOMER), orders.none()
    found = [(voiding.described(each), reverse("void-order", args=[each.pk])) for each in orders[:MOST_LISTED]]
    tracks = ahead.values_list("resource__name", "source").annotate(Max("metered_until")).order_by("resource__name")
    for name, source, until in tracks[:MOST_LISTED]:
        query = urlencode({"resource": name, "source": source, "start": clock.wall(since)})
        what = f"{voiding.sources()[source]} of {name}, up to {clock.moment_text(until)}"
        found.append((what, f"{reverse('void-readings')}?{query}"))
    return found
