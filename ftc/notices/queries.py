"""Reads for pages. Each starts from the viewer, at the gate."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.core.paginator import Page, Paginator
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


def page(viewer: gate.Viewer, kind: str, number: str | None, size: int) -> Page[Any]:
    """Return a page of `rows`, or of those of one of the KINDS."""
    its_claims, its_costs = claims(viewer), costs(viewer)
    if kind == "force-majeure":
        its_costs = its_costs.none()
    elif kind in KINDS:
        its_claims, its_costs = its_claims.none(), its_costs.filter(penalty__isnull=kind == "measures")
    claim_keys = its_claims.order_by().values_list("created_at", "pk", Value(True))
    keys = claim_keys.union(its_costs.order_by().values_list("created_at", "pk", Value(False)), all=True)
    found: Page[Any] = Paginator(sorted(keys, reverse=True), size).get_page(number)
    found.object_list = _rows(
        viewer,
        its_claims.filter(pk__in=[pk for _, pk, is_claim in found if is_claim]),
        its_costs.filter(pk__in=[pk for _, pk, is_claim in found if not is_claim]),
    )
    return found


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
