"""What helps in weighing a dispute: what each outcome would credit, and how like cases were decided."""

from datetime import datetime
from typing import NamedTuple

from portal.accounts import gate
from portal.billing.disputes import decisions, queries
from portal.billing.disputes.models import OTHER_GROUND, Decision, Dispute, Outcome
from portal.billing.statements.adjustment import Adjustment
from portal.billing.statements.operations import RefusedError

SEARCHED, MOST_PRECEDENTS = 200, 8


class Prospect(NamedTuple):
    outcome: Outcome
    cents: int | None  # negative for a credit. None: it cannot be chosen as things stand
    remark: str


class Precedent(NamedTuple):
    decision: Decision
    same_ground: bool
    rulings: list[str]


def prospects(dispute: Dispute, settlement: Adjustment, now: datetime) -> list[Prospect]:
    """Preview each outcome, with no further credit."""
    found = []
    for outcome in Outcome:
        try:
            shown = decisions.preview(dispute, outcome, 0, now, settlement)
        except RefusedError as refusal:
            found.append(Prospect(outcome, None, str(refusal)))
        else:
            found.append(Prospect(outcome, shown.cents, "It needs a second person." * shown.needs_approval))
    return found


def precedents(viewer: gate.Viewer, dispute: Dispute) -> list[Precedent]:
    """Return the latest decisions that the viewer may see on the same ground or ruling, the most alike first."""
    kind, earlier = dispute.line.of_kind, queries.decisions(viewer).exclude(event__dispute=dispute)
    earlier = earlier.filter(event__dispute__line__kind=kind.key).select_related("event__dispute__customer")
    latest = list(earlier.order_by("-pk")[:SEARCHED])
    if not latest:
        return []
    own, *links = ((each.line.item, each.line.revision or 0) for each in (dispute, *(d.event.dispute for d in latest)))
    rulings, none = kind.rulings(viewer, {own, *links}), frozenset[str]()
    found = (
        Precedent(
            each,
            each.event.dispute.ground == dispute.ground != OTHER_GROUND[0],
            sorted(rulings.get(own, none) & rulings.get(link, none)),
        )
        for each, link in zip(latest, links, strict=True)
    )
    alike = (each for each in found if each.same_ground or each.rulings)
    return sorted(alike, key=lambda each: (not each.same_ground, -len(each.rulings)))[:MOST_PRECEDENTS]
