"""The form from which each kind of letter is drafted."""

from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any
from uuid import uuid4

from django import forms

from ftc.claims.cases import Case, Outage
from ftc.claims.letters import Words
from ftc.claims.matters import Matter
from ftc.claims.models import Kind
from ftc.claims.operations import Draft
from ftc.rules import bills
from portal.accounts.models import User
from portal.billing import money
from portal.billing.disputes.forms import DollarsField, TextField
from portal.core import clock, units
from portal.files import limits
from portal.notes import queries as notes
from portal.notes.fields import NotesField
from portal.web.forms import DayField, MomentField


def _lines(label: str, help_text: str, **more: Any) -> forms.CharField:
    widget = forms.Textarea({"rows": 3})
    return forms.CharField(label=label, help_text=help_text, max_length=500, widget=widget, **more)


class RequestForm(forms.Form):
    """A request for supporting data, which has the fields that every letter has."""

    once = forms.CharField(widget=forms.HiddenInput, max_length=64, initial=lambda: uuid4().hex)
    billed = DollarsField("What BPA billed for this charge, $", "Leave it blank if the bill does not say.")
    invoice = forms.CharField(label="Invoice number (optional)", required=False, max_length=limits.NAME_LENGTH)
    invoice_date = DayField(label="Invoice date (optional)", required=False, help_text="Deadlines count from it.")
    statement = TextField(
        "Anything to add (optional)", required=False, help_text="It goes in the letter as you type it."
    )
    to = _lines("To", "Add the name and address that your bill gives.", initial="Bonneville Power Administration")
    signed = _lines("Signed by", "Your name, your title, and how to reach you.")

    def __init__(self, data: Any, user: User, matter: Matter, now: datetime, typed: dict[str, Any]) -> None:
        case = matter.case
        known = {"invoice": case.invoice, "invoice_date": case.invoice_date}
        if case.bills:
            known["billed"] = str(bills.totals(case.bills).billed)
        super().__init__(data, initial=known | typed, label_suffix="")
        self.user, self.matter, self.now = user, matter, now
        self.prepare()
        for name in () if matter.charge else ("billed", "invoice", "invoice_date"):  # the month's total has them
            del self.fields[name]
        self.order_fields([name for name in self.fields if name not in ("to", "signed")])

    def prepare(self) -> None:
        """Fit the fields to the matter."""

    def clean_invoice_date(self) -> Any:
        if (day := self.cleaned_data["invoice_date"]) and not self.matter.month <= day <= clock.pacific_date(self.now):
            raise forms.ValidationError(f"Enter a day from the start of {self.matter.month:%B %Y} to today.")
        return day

    def clean(self) -> None:
        if not self.errors:
            self.case = self.described()
            self.claimed = self.amount_claimed()

    def described(self) -> Case:
        given = self.cleaned_data
        if not self.matter.charge:
            return self.matter.case
        case = self.matter.billed_at(None if given["billed"] is None else money.amount(given["billed"]))
        return replace(case, invoice=given["invoice"], invoice_date=given["invoice_date"])

    def amount_claimed(self) -> Decimal | None:
        return None

    def draft(self) -> Draft:
        given = self.cleaned_data
        to, signed, statement = (given[name].replace("\r\n", "\n") for name in ("to", "signed", "statement"))
        words = Words(to, signed, statement, self.claimed)
        typed = {field.name: field.data for field in self.visible_fields()}
        return Draft(self.case, words, typed, given["once"], given.get("notes", ()))


class _ForMoney(RequestForm):
    amount = DollarsField("Amount claimed, $", "")

    def amount_claimed(self) -> Decimal:
        typed = self.cleaned_data["amount"]
        if not (claimed := self.case.supported if typed is None else money.amount(typed)):
            why = "Our figures give nothing to claim." if typed is None else "A claim is for more than nothing."
            raise forms.ValidationError({"amount": f"{why} Enter the amount that you claim."})
        if claimed > (most := limits.BILLED if self.case.billed is None else self.case.billed):
            raise forms.ValidationError({"amount": f"At most {units.dollars(Decimal(most))} can be claimed."})
        return claimed


class DisputeForm(_ForMoney):
    field_order = ["billed", "amount", "invoice", "invoice_date"]

    def prepare(self) -> None:
        supported = self.matter.case.supported
        difference = f"the difference of {units.dollars(supported)}" if supported else "any difference that we find"
        self.fields["amount"].help_text = f"Leave it blank to claim {difference}."
        self.fields["billed"].required = True
        self.fields["billed"].help_text = "If the bill has only a month's total, enter that under Check a bill."

    def amount_claimed(self) -> Decimal:
        if (claimed := super().amount_claimed()) > self.case.supported and not self.cleaned_data["statement"]:
            cause = f"Our figures support {units.dollars(self.case.supported)}. Say why more than that is owed."
            raise forms.ValidationError({"statement": cause})
        return claimed


class ForceMajeureForm(_ForMoney):
    began_at = MomentField(label="The event began at")
    ended_at = MomentField(label="It ended at", required=False, help_text="Leave it blank if it outlasted the orders.")
    told_at = MomentField(label="Dispatch was told at")
    statement = TextField("What happened, and why it kept you from complying")
    told_how = _lines("Who told Dispatch, and how (optional)", "", required=False)
    efforts = TextField("What you then did to comply", help_text="Section A.6 asks for best efforts.")
    field_order = ["began_at", "ended_at", "told_at", "statement", "told_how", "efforts"]

    def prepare(self) -> None:
        del self.fields["billed"]
        self.fields["amount"].help_text = "Leave it blank to claim the charge for the intervals within the event."
        result = self.matter.case.episodes[0].assessment
        stop = min(clock.instant(result.frame.stop), max(order.stop for order in result.orders))
        self.span = clock.instant(result.frame.start), stop
        if (field := NotesField(notes.for_claim(self.user, self.matter.resources[0], *self.span))).notes:
            self.fields["notes"] = field

    def described(self) -> Case:
        given, (start, stop) = self.cleaned_data, self.span
        began_at, ended_at, told_at = given["began_at"], given["ended_at"], given["told_at"]
        checks = (
            ("began_at", began_at >= stop, f"The charge runs only until {clock.moment_text(stop)}."),
            ("ended_at", ended_at and ended_at <= began_at, "That is not after the event began."),
            ("ended_at", ended_at and ended_at <= start, f"The orders began later, on {clock.moment_text(start)}."),
            ("ended_at", ended_at and ended_at > self.now, "That has not come yet."),
            ("told_at", told_at < began_at, "That is before the event began."),
            ("told_at", told_at > self.now, "That has not come yet."),
        )
        if faults := {name: cause for name, is_wrong, cause in checks if is_wrong}:
            raise forms.ValidationError(faults)
        quoted = [each.quoted for each in given.get("notes", ())]
        outage = Outage(began_at, ended_at, told_at, given["told_how"], given["efforts"], quoted)
        return replace(self.matter.case, invoice=given["invoice"], invoice_date=given["invoice_date"], outage=outage)


FORMS = {Kind.DATA: RequestForm, Kind.DISPUTE: DisputeForm, Kind.FORCE_MAJEURE: ForceMajeureForm}
