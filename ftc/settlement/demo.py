"""Simulated statements for these charges, and a Notice of Disagreement."""

from datetime import datetime, timedelta
from typing import Any

from ftc.settlement.results import SettlementKind
from portal.accounts.models import Customer, User
from portal.billing.disputes import operations as disputes
from portal.billing.disputes.thread import Message
from portal.billing.kinds import KINDS
from portal.billing.statements import operations as ledger
from portal.billing.statements.drafts import month_of
from portal.billing.statements.models import Line
from portal.billing.statements.subledger import Subledger


def add(now: datetime, **sent: Any) -> None:
    lines = Line.objects.filter(kind__in=list(SettlementKind), statement__customer__simulated=True).order_by("start_at")
    users = {user.username: user for user in User.objects.filter(username__startswith="demo-", is_active=True)}
    if lines.exists() or not {"demo-staff", "demo-analyst-2"} <= users.keys():
        return
    for customer in Customer.objects.filter(simulated=True).order_by("pk"):
        books = [Subledger(customer.pk, KINDS[kind], now) for kind in SettlementKind]
        for month in sorted({month_of(item.start_at) for book in books for item in book.unissued}):
            # The last two days' charges are left for whoever tries the review.
            old = [each for book in books for each in book.new(month) if each.line.start_at < now - timedelta(days=2)]
            if tokens := [each.token for each in old if not each.held]:
                ledger.issue(users["demo-staff"], customer, month, tokens, now)
    analyst = users["demo-analyst-2"]
    if line := lines.filter(kind=SettlementKind.INTERTIE, statement__customer=analyst.customer_id or 0).first():
        message = Message("Simulated. The neighbouring ISO cut this transaction, so the reason on it is wrong.")
        keys = [posting.key for posting in line.postings.all()]
        disputes.file(analyst, KINDS[SettlementKind.INTERTIE], line.item, keys, "reason", None, message, now)
