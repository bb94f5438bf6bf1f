"""The steps of a reliability penalty and of an alternative measure. All are for staff."""

from django import forms

from ftc.charges.models import Charge
from ftc.notices import cost_changes, costs
from ftc.notices.forms import MoneyStep, Step, cents, files, millionths, text
from ftc.notices.models import Authority, Cost, Penalty
from portal.accounts import gate
from portal.accounts.models import Customer
from portal.billing.approvals.actions import Change
from portal.core import clock
from portal.web.forms import DayField

_BASIS = "The customer reads this, so name no other customer in it."


class _ForCustomer(Step):
    customer = forms.ModelChoiceField(Customer.objects.none())
    charge = forms.ModelChoiceField(Charge.objects.none())

    def prepare(self) -> None:
        customers = gate.visible(self.user, Customer).order_by("name")
        self.fields["customer"] = forms.ModelChoiceField(customers, empty_label="Choose one")
        self.fields["charge"] = forms.ModelChoiceField(
            gate.visible(self.user, Charge),
            label="Charge number, if any",
            required=False,
            widget=forms.NumberInput,
            error_messages={"invalid_choice": "There is no charge with that number."},
        )


class RecordMeasure(_ForCustomer):
    key, title, button = "measure", "Record an alternative measure", "Record the cost"
    hint = (
        "The notice is due 30 calendar days after the cost (section D.2). The customer sees nothing until it is given."
    )
    incurred_date = DayField(label="Incurred on")
    amount = cents("Cost")
    basis = text("What BPA did, and how the failure to comply caused it", _BASIS)
    documents = files("Supporting data")

    def save(self) -> Cost:
        given = self.cleaned_data
        facts = given["customer"], given["incurred_date"], given["amount"], given["basis"]
        return costs.record_measure(self.user, *facts, self.now, given["charge"], given["documents"])


class SelfReport(_ForCustomer):
    key, title, button = "report", "Record a self-report", "Record the self-report"
    hint = (
        "Each customer's notice is due 30 calendar days after the self-report (section D.1), and it sees nothing until "
        "then. You can add more customers next."
    )
    standard = forms.CharField(label="Reliability standard", max_length=120)
    reported_date = DayField(label="Self-reported on")
    basis = text("How the customer's failure to comply caused or contributed to it", _BASIS)
    field_order = ["standard", "reported_date"]

    def save(self) -> Penalty:
        given = self.cleaned_data
        penalty = costs.self_report(self.user, given["standard"], given["reported_date"], self.now)
        costs.add_customer(self.user, penalty, given["customer"], given["basis"], self.now, given["charge"])
        return penalty


class AddCustomer(_ForCustomer):
    key, title, button = "add", "Add a customer", "Add"
    basis = text("How its failure to comply caused or contributed to the violation", _BASIS)

    def save(self) -> None:
        given = self.cleaned_data
        costs.add_customer(self.user, self.subject, given["customer"], given["basis"], self.now, given["charge"])


class Allege(Step):
    key, title, button = "allege", "Notice of Alleged Violation", "Record it and tell the customers"
    subject: Penalty
    alleged_date = DayField(label="Issued on")
    proposed = cents("Penalty proposed")

    def prepare(self) -> None:
        if self.subject.alleged_date:
            self.initial = {"alleged_date": self.subject.alleged_date, "proposed": self.subject.proposed_cents}
            self.fields["why"] = text("Why it is corrected", "For the audit trail.")

    def save(self) -> None:
        given = self.cleaned_data
        costs.allege(self.user, self.subject, given["alleged_date"], given["proposed"], given.get("why", ""), self.now)


class Find(MoneyStep):
    key, title, button = "find", "Findings and shares", "Record the findings"
    hint = "The shares can add up to at most 100%. BPA bears the rest. Each customer that has had notice is told."
    subject: Penalty
    findings_date = DayField(label="Findings made on")
    authority = forms.ChoiceField(label="By", choices=Authority.choices)
    amount = cents("Penalty")
    shares_in_findings = forms.BooleanField(label="The findings set the percentages", required=False)
    findings = text("Findings", "Only staff read this. Each customer is told the penalty and its own share.")

    def prepare(self) -> None:
        penalty = self.subject
        self.costs = list(penalty.costs.filter(withdrawn=False).select_related("customer").order_by("pk"))
        for cost in self.costs:
            self.fields[f"share_{cost.pk}"] = millionths(cost.customer.name, initial=cost.millionths)
        self.order_fields([name for name in self.fields if name not in ("shares_in_findings", "findings")])
        if penalty.findings_date:
            self.initial = forms.model_to_dict(penalty) | {"amount": penalty.cents}
            self.fields["why"] = text("Why they are corrected", "For the audit trail.")

    def change(self) -> Change:
        given = self.cleaned_data
        shares = {cost.pk: given[f"share_{cost.pk}"] for cost in self.costs}
        facts = given["findings_date"], given["authority"], given["findings"], given["amount"]
        findings = costs.Findings(*facts, shares, given["shares_in_findings"])
        return cost_changes.findings(self.subject, findings, given.get("why", ""))


class _CostStep(Step):
    subject: Cost

    def offered(self) -> bool:
        return gate.is_staff(self.user) and not self.subject.withdrawn


class GiveNotice(_CostStep, MoneyStep):
    key, title, button = "notice", "Give notice", "Give notice"
    hint = (
        "This emails the customer and shows it this page. If it waits for a second person, the notice is dated the day "
        "that it goes out. Give an earlier day only if the notice went by other means."
    )
    notice_date = DayField(label="Given on")
    sent_today = forms.BooleanField(label="It has already gone today, by other means", required=False)

    def offered(self) -> bool:
        return super().offered() and not self.subject.notice_date

    def prepare(self) -> None:
        self.initial["notice_date"] = clock.pacific_date(self.now)

    def urged(self) -> bool:
        return True

    def change(self) -> Change:
        when = self.cleaned_data["notice_date"]
        by_other_means = self.cleaned_data["sent_today"] or when != clock.pacific_date(self.now)
        return cost_changes.notice(self.subject, when if by_other_means else None)


class Correct(_CostStep, MoneyStep):
    key, title, button = "correct", "Correct", "Record the correction"
    amount = cents("Cost")
    basis = text("Facts", _BASIS)
    why = text("Why", "The customer reads this too, if it has had notice.")

    def prepare(self) -> None:
        self.initial = {"amount": self.subject.cents, "basis": self.subject.basis}
        if self.subject.penalty_id:
            del self.fields["amount"]

    def change(self) -> Change:
        given = self.cleaned_data
        return cost_changes.correction(self.subject, given.get("amount"), given["basis"], given["why"])


class AddDocuments(_CostStep):
    key, title, button = "documents", "Add supporting data", "Add"
    message = text("What it is", _BASIS)
    documents = files(required=True)

    def save(self) -> None:
        costs.add_documents(
            self.user, self.subject, self.cleaned_data["message"], self.cleaned_data["documents"], self.now
        )


class Drop(_CostStep, MoneyStep):
    key, title, button = "withdraw", "Withdraw", "Withdraw it"
    hint = "Whatever was issued for it is credited. If nothing was, the customer does not see it."
    why = text("Why", "The customer reads this too, if it has had notice.")

    def change(self) -> Change:
        return cost_changes.withdrawal(self.subject, self.cleaned_data["why"])


PENALTY_STEPS = (AddCustomer, Allege, Find)
COST_STEPS = (GiveNotice, AddDocuments, Correct, Drop)
