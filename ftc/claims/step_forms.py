"""The form that records each step of a claim."""

from datetime import datetime
from typing import Any, NamedTuple

from django import forms

from ftc.claims import operations
from ftc.claims.models import Claim, Event, Kind, State, Step
from portal.accounts import installation
from portal.accounts.models import User
from portal.billing import attachments, money
from portal.billing.disputes.forms import DollarsField, MessageForm
from portal.core import clock
from portal.web.forms import DayField


class Asks(NamedTuple):
    title: str
    text: str  # the label of its words
    day: str = ""  # the label of its day. With none, it happens today
    has_reference: bool = False


_REMARKS, _SAID = "Remarks (optional)", "What it says"
# In an own copy, a person records what happened outside the portal. They are offered in this order.
_OWN = {
    Step.SENT: Asks("Record that it was sent", "How, and to whom (optional)", "Sent on", True),
    Step.DOCUMENTED: Asks("Record that the documents were sent", _REMARKS, "Sent on"),
    Step.REPLIED: Asks("Record a reply from BPA", _SAID, "Dated", True),
    Step.ASKED: Asks("Record BPA's request for documents", "What it asks for", "Dated", True),
    Step.DECIDED: Asks("Record BPA's final answer", _SAID, "Dated", True),
    Step.CREDITED: Asks("Record money recovered", "Where it appears (optional)", "Credited on"),
    Step.WROTE: Asks("Record that you wrote to BPA", _SAID, "Sent on"),
    Step.ESCALATED: Asks("Record an escalation", "To whom, and why", "Escalated on"),
    Step.NOTE: Asks("Add a note", "Note"),
    Step.CORRECTED: Asks("Correct the date, amount or reference", _REMARKS, "Sent on", True),
    Step.CLOSED: Asks("Close it", _REMARKS),
    Step.WITHDRAWN: Asks("Withdraw it", _REMARKS),
}
# Where both sides use one portal, each speaks for itself.
_SHARED = _OWN | {
    Step.SENT: Asks("File the dispute with staff", "A message to staff (optional)"),
    Step.REPLIED: Asks("Reply to the customer", "Message", has_reference=True),
    Step.DECIDED: Asks("Give the decision", "The decision, its reason and any credit", has_reference=True),
    Step.WROTE: Asks("Write to staff", "Message"),
    Step.ESCALATED: Asks("Escalate under OATT section 12", "Reason"),
}
OFFERED = list(_OWN)


class StepForm(MessageForm):
    day = DayField()
    amount = DollarsField("Amount claimed, $", "Change it if you changed it in the letter.")
    reference = forms.CharField(label="BPA's reference (optional)", required=False, max_length=120)
    field_order = ["day", "amount", "reference"]

    def __init__(self, claim: Claim, step: Step, now: datetime, data: Any = None, files: Any = None) -> None:
        asks = (_OWN if installation.is_own() else _SHARED)[step]
        initial = {
            "day": clock.pacific_date(now),
            "reference": claim.reference,
            "amount": money.amount(claim.cents or 0),
        }
        super().__init__(data, files, initial=initial, auto_id=f"{step.value}_%s", label_suffix="")
        self.claim, self.step, self.now, self.title = claim, step, now, asks.title
        text, amount = self.fields["text"], self.fields["amount"]
        text.label, text.required, amount.required = asks.text, not asks.text.endswith("(optional)"), True
        self.fields["day"].label, text.widget.attrs["rows"] = asks.day, 3
        self.fields[
            "attached"
        ].help_text = f"Up to {attachments.FILES} files of {attachments.FILE_BYTES >> 20} MB each."
        if step == Step.SENT and installation.is_own():
            self.fields["attached"].label = "The letter as you sent it, if you edited it"
        if step == Step.CORRECTED:
            self.initial["day"], amount.help_text = claim.sent_date, ""
        if step == Step.CREDITED:
            self.initial["amount"] = None
            amount.label, amount.help_text = "Amount recovered, $", f"{money.text(claim.left_cents)} is outstanding."
        if step == Step.WITHDRAWN and claim.state == State.DRAFT:
            self.title = "Discard the draft"
        restates = step in (Step.SENT, Step.CORRECTED) and installation.is_own() and claim.kind != Kind.DATA
        wanted = {"day": asks.day, "amount": restates or step == Step.CREDITED, "reference": asks.has_reference}
        for name in (name for name, is_wanted in wanted.items() if not is_wanted):
            del self.fields[name]

    def clean_amount(self) -> int:
        cents: int = self.cleaned_data["amount"]
        if not cents:
            raise forms.ValidationError("Enter more than nothing.")
        return cents

    def save(self, user: User) -> Event:
        given = self.cleaned_data
        facts = given.get("day", clock.pacific_date(self.now)), given.get("amount"), given.get("reference", "")
        return operations.record(user, self.claim, self.step, self.message(), *facts, self.now)
