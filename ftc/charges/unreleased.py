"""Reminds staff, once, of each order that has stood for a day. It was most likely released with nobody recording it."""

from datetime import datetime, timedelta

from django.db import transaction
from django.urls import reverse

from ftc.charges.models import ChargedOrder
from portal.accounts import gate
from portal.core import clock
from portal.core.facts import Channel
from portal.notify import mail
from portal.records.models import Order
from portal.records.voiding.queries import described

TOO_LONG = timedelta(days=1)


def remind(now: datetime) -> None:
    standing = Order.objects.filter(is_open=True, start_at__lte=now - TOO_LONG, charged__reminded_at=None)
    for order in standing.filter(charged__isnull=False, resource__customer__simulated=False):
        with transaction.atomic():
            if ChargedOrder.objects.filter(order=order, reminded_at=None).update(reminded_at=now):
                _send(order, now)


def _send(order: Order, now: datetime) -> None:
    page = mail.link(reverse("phoned-order", args=[order.pk]))
    lines = [
        f"{described(order)} has stood for over a day, as of {clock.moment_text(now)}.",
        "Its charge grows until its release is recorded, and is now assessed once an hour.",
        f"Record the release: {page}" if order.channel == Channel.PHONE else "Load or post it again, with its stop.",
        f"If it was never given, void it: {mail.link(reverse('void-order', args=[order.pk]))}",
    ]
    mail.send(gate.managers(), f"Order {order.name} of {order.resource} has not been released", "\n".join(lines), now)
