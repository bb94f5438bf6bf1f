"""What waits in the grid operator's portal, for its staff or for a customer."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from django.db.models import Count, Exists, Min, OuterRef, Sum
from django.urls import reverse

from ftc.charges import ftc_kind
from ftc.charges import queries as charges
from ftc.close import export
from ftc.close.models import BillingFile
from ftc.close.views import path_of
from ftc.notices import deadlines
from ftc.notices import models as notices
from ftc.notices import queries as noticed
from ftc.overview.items import Finder, Item
from ftc.settlement import queries as settlement
from ftc.settlement.results import SettlementKind
from portal.accounts import gate
from portal.accounts.models import User
from portal.billing.approvals import queries as approvals
from portal.billing.approvals.models import State as Approval
from portal.billing.disputes import queries as disputes
from portal.billing.disputes import workflow
from portal.billing.disputes.models import State
from portal.billing.statements import queries as statements
from portal.billing.statements.drafts import month_of
from portal.billing.statements.models import Line
from portal.core import units

EXPORTS_SINCE = timedelta(days=60)  # statements from before the first billing file were billed some other way


def finders(user: User) -> list[Finder]:
    if not user.manages:
        return [_to_answer, _deadlines]
    return [_approvals, _to_decide, _force_majeure, _deadlines, _for_review, _months, _exports]


def _approvals(user: User, now: datetime) -> Iterator[Item]:
    waiting = approvals.requests(user).filter(state=Approval.WAITING).exclude(author=user)
    due = {each.get_absolute_url(): each.due_date for each in disputes.disputes(user).exclude(proposal=None)}
    for asked in (each for each in waiting if not approvals.objection(each, user)):
        effect = asked.effect
        billed = sum(each["cents"] for each in effect.get("bills", ()))
        cents = billed or max(effect.get("lowered", 0), effect.get("raised", 0)) or None
        who = f"{asked.author} asks" if asked.author else "Approval is needed"
        yield Item(
            f"{who}: {asked.summary}.", "Approve or reject", asked.get_absolute_url(), cents, due.get(asked.link)
        )


def _to_decide(user: User, now: datetime) -> Iterator[Item]:
    """A dispute that waits for a second approver is among the approvals."""
    for each in disputes.disputes(user).filter(state__in=workflow.UNDECIDED, proposal=None):
        is_asked, owner = each.state == State.INFORMATION_REQUESTED, f", and is with {each.owner}" if each.owner else ""
        if not is_asked or workflow.is_overdue(each, now):
            standing = "has had no answer" if is_asked else f"is {each.get_state_display().lower()}"
            step = "Start the review" if each.state == State.SUBMITTED else "Decide it"
            yield Item(
                f"{each} of {each.customer} {standing}{owner}.",
                step,
                each.get_absolute_url(),
                each.cents,
                each.due_date,
            )


def _to_answer(user: User, now: datetime) -> Iterator[Item]:
    for each in disputes.disputes(user).filter(state__in=(State.INFORMATION_REQUESTED, State.DECIDED)):
        said, step = (
            ("is decided", "Read the decision") if each.state == State.DECIDED else ("needs your answer", "Answer")
        )
        yield Item(f"{each} {said}.", step, each.get_absolute_url(), each.cents, each.due_date)


def _force_majeure(user: User, now: datetime) -> Iterator[Item]:
    proposed = set(approvals.waiting(user).values_list("link", flat=True))
    with_staff = noticed.claims(user).filter(state__in=(notices.State.NOTIFIED, notices.State.DOCUMENTS_SENT))
    for each in with_staff.select_related("charge__current").defer(
        "charge__current__result", "charge__current__inputs"
    ):
        if (link := each.get_absolute_url()) not in proposed and each.charge.current:
            yield Item(
                f"{each} of {each.charge.resource} is not decided.", "Decide it", link, each.charge.current.cents
            )


def _deadlines(user: User, now: datetime) -> Iterator[Item]:
    for each in deadlines.running(noticed.claims(user), noticed.costs(user), now):
        subject = each.subject
        is_theirs = each.for_staff == user.manages and (each.is_duty or each.near)
        if is_theirs or each.overdue:
            step = "Give the notice" if each.for_staff else "Open it"
            cents = subject.cents if isinstance(subject, notices.Cost) else None
            yield Item(
                f"{subject}, {subject.customer}: {each.what.lower()}.",
                step,
                subject.get_absolute_url(),
                cents,
                each.due_date,
            )


def _for_review(user: User, now: datetime) -> Iterator[Item]:
    issued = Line.objects.filter(kind=ftc_kind.KEY, item=OuterRef("pk"))
    marked = charges.charges(user).filter(
        ~Exists(issued), settled=False, current__needs_review=True, current__cents__gt=0
    )
    by_month = defaultdict[date, list[int]](list)
    for start, cents in marked.values_list("start_at", "current__cents"):
        by_month[month_of(start)].append(cents)
    for month, its in by_month.items():
        sentence = f"{month:%B %Y} has {units.counted(len(its), 'charge')} marked for review."
        yield Item(sentence, "Judge them", f"{path_of(month)}#judge", sum(its))
    failures = (
        settlement.charges(user, SettlementKind.INTERTIE).exclude(current__review="").prefetch_related("findings")
    )
    if its := [
        each.current.cents for each in failures.defer("current__packed_result") if each.current and each.awaits_review
    ]:
        sentence = f"{units.counted(len(its), 'intertie failure')} may have helped the grid."
        yield Item(sentence, "Review them", f"{reverse('interties')}#queue", sum(its))


def _months(user: User, now: datetime) -> Iterator[Item]:
    customers = statements.customers(user)
    outstanding = statements.outstanding(customers, now)
    for month, left in outstanding.months:
        if month < month_of(now) and (left.ready or left.held_cents):
            sentence = f"{month:%B %Y} is not closed for {units.counted(len(left.customers), 'customer')}."
            yield Item(sentence, "Close the month", path_of(month), left.cents + left.held_cents)
    if ready := [pending for _, pending in outstanding.corrections if not pending.held]:
        sentence = f"No credit or debit is out yet for {units.counted(len(ready), 'changed charge')}."
        yield Item(
            sentence,
            "Issue them",
            f"{path_of(max(each.month for each in ready))}#changes",
            sum(each.cents for each in ready),
        )


def _exports(user: User, now: datetime) -> Iterator[Item]:
    first = gate.visible(user, BillingFile).aggregate(at=Min("made_at", default=now))["at"]
    recent = export.unexported(user).filter(issued_at__gte=min(first, now - EXPORTS_SINCE)).order_by()
    for month, count, cents in recent.values_list("month").annotate(Count("pk"), Sum("cents")):
        sentence = f"{month:%B %Y} has {units.counted(count, 'statement')} in no billing file."
        yield Item(sentence, "Export", f"{path_of(month)}#export", cents)
