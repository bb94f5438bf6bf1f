"""The steps of a claim of force majeure."""

from collections.abc import Iterator
from decimal import Decimal

from django import forms

from ftc.charges.models import Charge
from ftc.notices import claims, grants, rules
from ftc.notices.forms import MoneyStep, Step, files, millionths, text
from ftc.notices.models import Claim, State
from ftc.rules import explain
from portal.accounts import gate
from portal.billing import money
from portal.billing.approvals.actions import Change
from portal.core import clock, units
from portal.notes import queries as notes
from portal.notes.fields import NotesField
from portal.web.forms import MomentField

_NOTES_ARE_SENT = "BPA's staff get a copy of each note that you tick, and it cannot be taken back. They see no other."


def _offer_notes(step: Step, charge: Charge) -> None:
    assert charge.current
    near = notes.for_claim(step.user, charge.resource, charge.start_at, charge.current.stop_at)
    if (field := NotesField(near, help_text=_NOTES_ARE_SENT)).notes or "notes" in step.data:
        step.fields["notes"] = field


class Notify(Step):
    key, title, button = "notify", "Force majeure", "Record the claim"
    subject: Charge

    order = forms.ChoiceField()
    event_at = MomentField(label="The event began at")
    notified_at = MomentField(label="Dispatch was told at")
    account = text("What happened, who was told, and what was then done to comply")
    documents = files()

    def prepare(self) -> None:
        assert self.subject.current
        assessment = self.subject.current.assessment()
        choices = [
            (order.order_id, f"{explain.named(order)}; its FTC Window opened at {clock.wall(clock.instant(opens))}")
            for order, opens in zip(assessment.orders, assessment.windows, strict=True)
        ]
        self.fields["order"] = forms.ChoiceField(label="The order that could not be met", choices=choices)
        _offer_notes(self, self.subject)

    def save(self) -> Claim:
        given = self.cleaned_data
        facts = given["order"], given["event_at"], given["notified_at"], given["account"]
        return claims.notify(self.user, self.subject, *facts, self.now, given["documents"], given.get("notes", ()))


class _ClaimStep(Step):
    subject: Claim

    @property
    def staff(self) -> bool:
        return gate.is_staff(self.user)


class RequestDocuments(_ClaimStep):
    key, title, button = "request", "Ask for documents", "Send the request"
    hint = "The customer has 30 calendar days (section A.5)."
    wanted = text("What is wanted")

    def offered(self) -> bool:
        return self.staff and self.subject.state in (State.NOTIFIED, State.DOCUMENTS_SENT)

    def save(self) -> None:
        claims.request_documents(self.user, self.subject, self.cleaned_data["wanted"], self.now)


class SendDocuments(_ClaimStep):
    key, title, button = "send", "Send documents", "Send"
    message = text("Message")
    documents = files()

    def prepare(self) -> None:
        if self.offered():
            _offer_notes(self, claims.version(self.subject).charge)

    def offered(self) -> bool:
        return not self.staff and self.subject.is_open

    def urged(self) -> bool:
        return self.subject.state == State.DOCUMENTS_REQUESTED

    def save(self) -> None:
        given = self.cleaned_data
        claims.send_documents(
            self.user, self.subject, given["message"], given["documents"], self.now, given.get("notes", ())
        )


class Withdraw(_ClaimStep):
    key, title, button = "withdraw", "Withdraw the claim", "Withdraw"
    reason = text("Reason", required=False)

    def offered(self) -> bool:
        return not self.staff and self.subject.is_open

    def save(self) -> None:
        claims.withdraw(self.user, self.subject, self.cleaned_data["reason"], self.now)


class Decide(_ClaimStep, MoneyStep):
    key, title, button = "decide", "Decide", "Record the decision"
    hint = (
        "A grant waives the intervals that you tick, and the original charge stays on record. If it moves money, you "
        "see its effect before it is made."
    )

    outcome = forms.ChoiceField(choices=[("", "Choose one"), ("grant", "Grant"), ("deny", "Deny")])
    notified_at = MomentField(label="Notice in dispatch's log")
    best_efforts = forms.ChoiceField(
        label="Best efforts to comply (A.6)",
        choices=[("", "Choose one"), ("yes", "Were used"), ("no", "Were not used")],
    )
    share = millionths("Share to waive", initial=rules.WHOLE, required=False)
    intervals = forms.MultipleChoiceField()
    reason = text("Reason", "The customer reads this.")

    def offered(self) -> bool:
        return self.staff and self.subject.is_open and not self.subject.waiting_grant

    def prepare(self) -> None:
        self.initial["notified_at"] = self.subject.notified_at
        choices = list(self._intervals()) if self.offered() else []
        self.fields["intervals"] = forms.TypedMultipleChoiceField(
            label="Intervals to waive",
            coerce=int,
            choices=[(0, "Every interval of the charge"), *choices],
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )

    def _intervals(self) -> Iterator[tuple[int, str]]:
        version = claims.version(self.subject)
        caps = grants.caps(version.charge, self.now)
        for each in version.assessment().intervals:
            at, owed = clock.instant(each.start), units.dollars(each.charge)
            if cap := caps.get(at):
                owed = f"{money.text(cap.cents)} after the decision on {cap.reference}"
            missing = f", {each.missing_minutes} min missing" if each.missing_minutes else ""
            if each.billed_kw_seconds or each.missing_minutes:
                yield each.start, f"{clock.wall(at)}, {owed}{missing}"

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("outcome") == "deny" and given.get("intervals"):
            self.add_error("intervals", "A denial waives nothing. Clear these, or choose Grant.")
        if given.get("outcome") == "grant" and not self.errors:
            if 0 in given["intervals"]:
                given["intervals"] = [each.start for each in claims.version(self.subject).assessment().intervals]
            if not given["intervals"]:
                self.add_error("intervals", "A grant must name an interval.")
            if not given["share"]:
                self.add_error("share", "A grant must waive more than nothing.")

    def change(self) -> Change:
        given = self.cleaned_data
        share = Decimal(given["share"] or 0) / rules.WHOLE
        decision = claims.Decision(
            given["reason"], given["notified_at"], given["best_efforts"] == "yes", given["intervals"], share
        )
        return claims.change(self.subject, decision)


STEPS = (SendDocuments, Decide, RequestDocuments, Withdraw)
