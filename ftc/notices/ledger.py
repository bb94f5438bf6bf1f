"""Puts penalties and measures on statements, which is also what lets them be disputed."""

import re
from collections.abc import Collection, Iterator
from datetime import datetime
from typing import Any

from django.db.models import F, QuerySet, TextField, Value
from django.db.models.functions import Cast
from django.urls import reverse

from ftc.notices.models import Cost, Entry
from portal.billing.kinds import Item, StoredKind
from portal.billing.statements.models import Line
from portal.core import clock

_NO_NOTICE = "The customer has not been given notice."  # stored in statements, so these words must not change
_CHANGES = ("Corrected", "Share corrected", "Withdrawn")  # the titles of the entries that change an amount


class _Costs(StoredKind):
    has_penalty: bool

    def rows(self, customer_ids: Collection[int]) -> QuerySet[Any]:
        costs = Cost.objects.filter(customer__in=customer_ids, penalty__isnull=not self.has_penalty, withdrawn=False)
        return costs.exclude(cents=None).alias(
            owner=F("customer"), its_account=Cast("pk", TextField()), its_revision=F("revision"), may_cost=Value(True)
        )

    def read(self, rows: QuerySet[Any], customer_ids: Collection[int], now: datetime) -> Iterator[tuple[int, Item]]:
        for cost in rows.select_related("penalty").order_by("pk"):
            yield (
                cost.customer_id,
                Item(
                    id=cost.pk,
                    revision=cost.revision,
                    account=str(cost.pk),
                    title=f"{cost}, {cost.penalty.standard}" if cost.penalty else str(cost),
                    start_at=clock.pacific_midnight((cost.penalty and cost.penalty.findings_date) or cost.start_date),
                    stop_at=None,
                    cents=cost.cents,
                    blocked="" if cost.notice_date else _NO_NOTICE,
                    hidden=not cost.notice_date,
                    note=f"The notice was due by {cost.due_date}, and was late." if cost.days_late else "",
                ),
            )

    def why_changed(self, item_id: int, billed: Line) -> str:
        """Quote what the cost's record has told the customer since it was billed."""
        since = Entry.objects.filter(cost=item_id, at__gte=billed.statement.issued_at, title__in=_CHANGES)
        return " ".join(
            f"{each.title} on {clock.day_text(clock.pacific_date(each.at))}: {' '.join(each.text.split())}"
            for each in since
        )

    def conceals(self, customer_id: int, title: str, why: str) -> bool:
        """Conceal a cost that has since been withdrawn, and one that an earlier release listed before its notice."""
        if not (named := re.fullmatch(rf"{self.label} (\d{{1,18}})(, .*)?", title, re.DOTALL)):
            return False
        return why == _NO_NOTICE or Cost.objects.filter(pk=named[1], customer=customer_id, withdrawn=True).exists()

    def url(self, item_id: int, revision: int | None = None) -> str:
        return reverse("cost", args=[item_id])


class Penalties(_Costs):
    key, label, has_penalty = "reliability_penalty", "Reliability penalty", True
    grounds = (
        ("contribution", "We did not cause or contribute to the violation"),
        ("share", "Our percentage is too high"),
        ("notice", "The notice was late or incomplete"),
    )


class Measures(_Costs):
    key, label, has_penalty = "alternative_measure", "Alternative measure", False
    grounds = (
        ("cause", "Our failure to comply did not cause the measure"),
        ("amount", "The cost is wrong"),
        ("notice", "The notice was late or incomplete"),
    )
