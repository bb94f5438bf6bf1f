"""Retired ways to answer a waiting grant. The portal answers one on its request's page, as it does every change."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from django import forms

from ftc.notices import claims
from ftc.notices.forms import Step, text
from ftc.notices.grants import Decision, _letter, terms, version, worth
from ftc.notices.models import Claim
from ftc.notices.steps import require
from ftc.rules import whatif
from portal.accounts import gate
from portal.accounts.models import User
from portal.billing.approvals import operations as approvals
from portal.core.facts import Waiver
from portal.records import queries as stored


class Approve(Step):
    key, title, button = "approve", "Approve the grant", "Approve"
    seen = forms.CharField(widget=forms.HiddenInput)

    def offered(self) -> bool:
        return (
            gate.is_staff(self.user) and bool(self.subject.proposal) and not claims.objection(self.user, self.subject)
        )

    def prepare(self) -> None:
        self.initial["seen"] = (self.subject.proposal or {}).get("id")

    def urged(self) -> bool:
        return True

    def save(self) -> None:
        claims.approve(self.user, self.subject, self.cleaned_data["seen"], self.now)


class SendBack(Step):
    key, title, button = "send-back", "Send the grant back", "Send it back"
    reason = text("Reason", "Only staff read this.")

    def offered(self) -> bool:
        return gate.is_staff(self.user) and bool(self.subject.proposal)

    def save(self) -> None:
        send_back(self.user, self.subject, self.cleaned_data["reason"], self.now)


def send_back(user: User, claim: Claim, text: str, now: datetime) -> None:
    """Reject the waiting grant or, for its author, withdraw it."""
    asked = claim.waiting_grant
    require(asked, "That grant is no longer waiting.")
    assert asked
    if asked.author == user:
        approvals.withdraw(user, asked.pk, now, text)
    else:
        approvals.reject(user, asked.pk, text, now)


def waived(claim: Claim, more: Sequence[Waiver]) -> Decimal:
    """Return what the stored waivers and `more` take off. The version may not have the latest stored ones yet."""
    current = version(claim)
    every = [*stored.waivers(claim.charge.resource, current.start_at, current.stop_at), *more]
    return whatif.reassess(current.assessment(), replace(current.assessed_from(), waivers=every)).waived


def letter(claim: Claim, decision: Decision) -> str:
    """Write what the customer would be told of a decision that is not yet carried out."""
    return _letter(claim, decision, worth(claim, decision)) if decision.intervals else terms(claim, decision)
