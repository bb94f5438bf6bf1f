"""Reads for pages. Each starts from the viewer, at the gate."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property

from django.db.models import Q, QuerySet, Value

from ftc.notices.models import Claim, Cost, Document
from portal.accounts import gate
from portal.billing.approvals import queries as approvals

KINDS = {"force-majeure": "Force majeure", "penalties": "Reliability penalties", "measures": "Alternative measures"}
_WAITS = "Needs a second approver"


def claims(viewer: gate.Viewer) -> QuerySet[Claim]:
    return gate.visible(viewer, Claim).select_related("customer", "charge__resource")


def costs(viewer: gate.Viewer) -> QuerySet[Cost]:
    return gate.visible(viewer, Cost).select_related("customer", "penalty")


def documents(viewer: gate.Viewer) -> QuerySet[Document]:
    """Return the documents of the claims and costs that the viewer can see."""
    seen = Q(entry__claim__in=gate.visible(viewer, Claim)) | Q(entry__cost__in=gate.visible(viewer, Cost))
    return Document.objects.filter(seen).select_related("entry__claim", "entry__cost")


@dataclass(frozen=True, slots=True)
class Row:
    kind: str
    subject: Claim | Cost
    about: str
    status: str
    is_open: bool
    amount: Decimal | None = None


def rows(viewer: gate.Viewer) -> list[Row]:
    """Return the viewer's claims and costs, newest first."""
    return _rows(viewer, claims(viewer), costs(viewer))


class OfKind:
    """Those of `rows` that are of one of the KINDS, or all. A slice reads only its own."""

    def __init__(self, viewer: gate.Viewer, kind: str) -> None:
        self.viewer, self.claims, self.costs = viewer, claims(viewer), costs(viewer)
        if kind == "force-majeure":
            self.costs = self.costs.none()
        elif kind in KINDS:
            self.claims, self.costs = self.claims.none(), self.costs.filter(penalty__isnull=kind == "measures")

    def rows(self) -> list[Row]:
        return _rows(self.viewer, self.claims, self.costs)

    @cached_property
    def _keys(self) -> list[tuple[datetime, int, bool]]:
        keys = self.claims.order_by().values_list("created_at", "pk", Value(True))
        return sorted(keys.union(self.costs.order_by().values_list("created_at", "pk", Value(False)), all=True))[::-1]

    def count_to(self, most: int) -> int:
        return len(self._keys)

    def __getitem__(self, part: slice) -> list[Row]:
        return _rows(
            self.viewer,
            self.claims.filter(pk__in=[pk for _, pk, is_claim in self._keys[part] if is_claim]),
            self.costs.filter(pk__in=[pk for _, pk, is_claim in self._keys[part] if not is_claim]),
        )


def _rows(viewer: gate.Viewer, its_claims: QuerySet[Claim], its_costs: QuerySet[Cost]) -> list[Row]:
    waiting = set(approvals.waiting(viewer).values_list("link", flat=True))
    found = [
        Row(
            "force-majeure",
            each,
            f"{each.charge.resource}, order {each.order_name}",
            _WAITS if each.get_absolute_url() in waiting else each.get_state_display(),
            each.is_open,
        )
        for each in its_claims
    ]
    for cost in its_costs:
        kind, about = ("penalties", cost.penalty.standard) if cost.penalty else ("measures", cost.basis)
        waits = any(each.get_absolute_url() in waiting for each in (cost, cost.penalty) if each and not cost.withdrawn)
        status = (_WAITS, True) if waits else _status(cost)
        found.append(Row(kind, cost, about, *status, None if cost.withdrawn else cost.amount))
    return sorted(found, key=lambda row: (row.subject.created_at, row.subject.pk), reverse=True)


def _status(cost: Cost) -> tuple[str, bool]:
    if cost.withdrawn:
        return "Withdrawn", False
    if not cost.notice_date:
        return "No notice yet", True
    return ("Awaiting findings", True) if cost.cents is None else ("Assessed", False)
