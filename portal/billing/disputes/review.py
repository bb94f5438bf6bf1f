"""A dispute's page. Both sides see the same evidence and thread; staff also get their notes and the decision."""

from contextlib import suppress
from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from portal.accounts import gate
from portal.accounts.models import User
from portal.billing.disputes import decisions, letter, operations, queries, thread, weighing, workflow
from portal.billing.disputes.forms import DecisionForm, MessageForm
from portal.billing.disputes.models import Dispute, Outcome, Step
from portal.billing.disputes.views import takes_attachments
from portal.billing.statements.operations import RefusedError
from portal.billing.statements.queries import unlink_closed

_BUTTONS = {
    Step.ANSWERED: "Send the answer",
    Step.MESSAGE: "Send a message",
    Step.ASKED: "Request information",
    Step.NOTE: "Add a staff note",
    Step.RETURNED: "Return the proposal",
    Step.ACCEPTED: "Accept the decision",
    Step.ESCALATED: "Escalate under OATT section 12",
    Step.WITHDRAWN: "Withdraw the dispute",
    Step.CLOSED: "Close the dispute",
}
_FINAL = (Step.ACCEPTED, Step.ESCALATED, Step.WITHDRAWN, Step.CLOSED)


@takes_attachments
@require_http_methods(["GET", "HEAD", "POST"])
def dispute_detail(request: HttpRequest, pk: int) -> HttpResponse:
    dispute, user, now = get_object_or_404(queries.disputes(request.user), pk=pk), request.user, timezone.now()
    assert isinstance(user, User)
    action, error = request.POST.get("action", ""), ""
    deciding = action in ("preview", "decide")
    writing = request.method == "POST" and not deciding and action not in ("assign", "approve")
    message = MessageForm(request.POST, request.FILES) if writing else MessageForm()
    decision = DecisionForm(request.POST if deciding else None, auto_id="decision-%s")
    if request.method == "POST":
        try:
            if _perform(request, user, dispute, message, decision, now):
                return redirect(f"{dispute.get_absolute_url()}#latest")
        except RefusedError as refusal:
            error = str(refusal)
        dispute = queries.disputes(user).get(pk=pk)  # whoever was first may have changed it

    unlink_closed(user, [dispute.line])
    steps, settlement = workflow.allowed(user, dispute, now), decisions.settlement_of(dispute, now)
    parts = decisions.figures(dispute, settlement.billed, settlement.corrected, settlement.corrected)
    events = list(queries.events(user, dispute))
    labels = _BUTTONS | ({Step.MESSAGE: "Send to the customer"} if gate.is_staff(user) else {})
    context: dict[str, Any] = {
        "dispute": dispute,
        "today": workflow.today(now),
        "now": now,
        "events": [(each, letter.finding(each.decision) if each.step == Step.DECIDED else "") for each in events],
        "evidence": [
            each for event in events if not gate.is_staff(event.author or user) for each in event.attachments.all()
        ],
        "claim": next((each.text for each in events if each.step == Step.FILED), ""),
        "precedents": weighing.precedents(user, dispute),
        "parts": parts,
        "total": decisions.total(parts),
        "corrections": [*settlement.corrections, *settlement.held],
        "unsettled": settlement.blocked,
        "panel": dispute.line.of_kind.evidence(user, dispute),
        "steps": {step.value for step in steps},
        "buttons": [(step.value, label, step in _FINAL) for step, label in labels.items() if step in steps],
        "message": message,
        "error": error,
        "place": "write" if writing else "decide" if deciding or action == "approve" else "top",
    }
    if gate.is_staff(user):
        context |= _for_staff(dispute, decision, steps, now)
        context["prospects"] = weighing.prospects(dispute, settlement, now) if Step.DECIDED in steps else []
    failed = error or message.errors or decision.errors
    return render(request, "disputes/detail.html", context, status=400 if failed else 200)


def _perform(
    request: HttpRequest, user: User, dispute: Dispute, message: MessageForm, decision: DecisionForm, now: datetime
) -> bool:
    """Take the posted action, and return whether it is done. If not, the page is shown again with what was typed."""
    action = request.POST.get("action", "")
    if message.is_bound:
        if action not in operations.PLAIN_STEPS:
            raise RefusedError("There is no such step.")
        return message.is_valid() and bool(operations.act(user, dispute, Step(action), message.message(), now))
    gate.staff(user)
    if action == "assign":
        owners = {"": None} | {str(each.pk): each for each in queries.owners()}
        if (asked := request.POST.get("owner", "")) not in owners:
            raise RefusedError("Only staff can own a dispute.")
        operations.assign(user, dispute, owners[asked], now)
    elif action == "approve":
        asked = request.POST.get("proposal", "")
        decisions.approve(user, dispute, int(asked[:18]) if asked.isdecimal() else 0, now)
    elif not decision.is_valid():
        return False
    elif action == "preview":
        thread.require(user, dispute, Step.DECIDED, now)
        decisions.preview(dispute, *_asked(decision), now)
        return False
    else:
        decisions.decide(user, dispute, *_asked(decision), request.POST.get("seen", ""), decision.message(), now)
    return True


def _asked(form: DecisionForm) -> tuple[Outcome, int]:
    return Outcome(form.cleaned_data["outcome"]), form.cleaned_data["relief"] or 0


def _for_staff(dispute: Dispute, form: DecisionForm, steps: set[Step], now: datetime) -> dict[str, Any]:
    preview = None
    if dispute.proposal:
        preview = decisions.proposed(dispute, dispute.proposal, now)
    elif Step.DECIDED in steps and form.is_valid():
        with suppress(RefusedError):  # the page already says why
            preview = decisions.preview(dispute, *_asked(form), now)
    return {
        "owners": queries.owners(),
        "decision": form,
        "proposal": dispute.proposal,
        "approval": decisions.request_for(dispute) if dispute.proposal else None,
        "preview": preview,
        "threshold": decisions.threshold(),
    }
