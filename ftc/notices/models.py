from datetime import date, datetime
from decimal import Decimal
from typing import ClassVar

from django.db import models
from django.urls import reverse

from ftc.charges.models import Charge
from ftc.notices import rules
from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.billing import money
from portal.billing.approvals import models as approvals
from portal.billing.statements.models import Line
from portal.billing.threads import Post, PostedFile
from portal.core import codec


def _dollars(cents: int | None) -> Decimal | None:
    return None if cents is None else money.amount(cents)


class State(models.TextChoices):
    NOTIFIED = "notified", "With BPA"
    DOCUMENTS_REQUESTED = "documents_requested", "Documents requested"
    DOCUMENTS_SENT = "documents_sent", "Documents sent"
    GRANTED = "granted", "Granted"
    DENIED = "denied", "Denied"
    WITHDRAWN = "withdrawn", "Withdrawn"


OPEN = (State.NOTIFIED, State.DOCUMENTS_REQUESTED, State.DOCUMENTS_SENT)
DECIDE = "force_majeure.decide"  # the approval rule's action for a decision on a claim


class Claim(models.Model):
    """A customer's claim of force majeure against one charge (A.4 to A.6)."""

    OWNER: ClassVar[str] = "customer"
    # A resource that has moved takes its charges with it, and neither customer should then see the other's side.
    CUSTOMER_SEES: ClassVar[models.Q] = models.Q(charge__resource__customer=models.F("customer"))

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    charge = models.ForeignKey(Charge, models.PROTECT, related_name="+")
    order_name = models.CharField(max_length=120, help_text="The order that could not be met.")
    window_at = models.DateTimeField(help_text="When its FTC Window opened, as last worked out.")
    event_at = models.DateTimeField()
    notified_at = models.DateTimeField(help_text="When the notice reached dispatch. The decision may correct it.")
    created_at = models.DateTimeField()
    state = models.CharField(max_length=24, choices=State, default=State.NOTIFIED)
    due_date = models.DateField(null=True, help_text="For the documents last asked for.")
    best_efforts = models.BooleanField(null=True)

    def __str__(self) -> str:
        return f"Force majeure {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("force-majeure", args=[self.pk])

    @staticmethod
    def of_plants(names: list[str]) -> models.Q:
        return models.Q(charge__resource__name__in=names)

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    @property
    def waiting_grant(self) -> approvals.Request | None:
        """The request for a grant that waits for a second person. It is for staff only."""
        waiting = approvals.Request.objects.filter(action=DECIDE, state=approvals.State.WAITING)
        return waiting.filter(link=self.get_absolute_url()).select_related("author").order_by("pk").first()

    @property
    def proposal(self) -> codec.Json | None:
        """The waiting grant's decision, with its id, its author and its dollars."""
        if not (asked := self.waiting_grant):
            return None
        amount = {"amount": str(money.amount(asked.effect["lowered"]))} if asked.effect else {}
        return {**asked.details, **amount, "id": str(asked.pk), "by": asked.author_id, "by_name": str(asked.author)}

    @property
    def deadline_at(self) -> datetime:
        return rules.notice_deadline(self.event_at, self.window_at)

    @property
    def misdated(self) -> bool:
        """Return whether the notice is dated before its event. Earlier releases stored such claims."""
        return self.notified_at < self.event_at

    @property
    def timely(self) -> bool:
        return not self.misdated and self.notified_at <= self.deadline_at


class Authority(models.TextChoices):
    WECC = "WECC", "WECC"
    NERC = "NERC", "NERC"
    FERC = "FERC", "FERC"


class Penalty(models.Model):
    """A reliability penalty against BPA (D.1). A customer sees only its own Cost, and the figures that it quotes."""

    OWNER: ClassVar[str] = gate.STAFF_ONLY

    standard = models.CharField(max_length=120)
    reported_date = models.DateField(help_text="Of BPA's self-report.")
    alleged_date = models.DateField(null=True, help_text="Of the Notice of Alleged Violation.")
    proposed_cents = models.PositiveBigIntegerField(null=True)
    findings_date = models.DateField(null=True)
    authority = models.CharField(max_length=8, choices=Authority, blank=True)
    findings = models.TextField(blank=True, help_text="They may name several customers, so none is shown them.")
    cents = models.PositiveBigIntegerField(null=True)
    shares_in_findings = models.BooleanField(default=False, help_text="Otherwise BPA set the percentages (D.1.f).")
    created_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Violation of {self.standard}, self-reported {self.reported_date}"

    def get_absolute_url(self) -> str:
        return reverse("penalty", args=[self.pk])

    @property
    def proposed(self) -> Decimal | None:
        return _dollars(self.proposed_cents)

    @property
    def amount(self) -> Decimal | None:
        return _dollars(self.cents)


_PENALTY, _MEASURE = "reliability_penalty", "alternative_measure"
_ISSUED = models.Exists(Line.objects.filter(kind__in=(_PENALTY, _MEASURE), item=models.OuterRef("pk")))


class Cost(models.Model):
    """What one customer is to pay: its share of a penalty (D.1) or, with no penalty, an alternative measure (D.2)."""

    OWNER: ClassVar[str] = "customer"
    # A withdrawn cost that was issued stays in view, because its page explains the charge and its credit.
    CUSTOMER_SEES: ClassVar[models.Q] = models.Q(notice_date__isnull=False) & (
        models.Q(withdrawn=False) | models.Q(_ISSUED)
    )

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    penalty = models.ForeignKey(Penalty, models.PROTECT, null=True, related_name="costs")
    charge = models.ForeignKey(Charge, models.PROTECT, null=True, related_name="+", help_text="The failure to comply.")
    basis = models.TextField(help_text="The facts that it rests on, as the customer reads them.")
    start_date = models.DateField(help_text="Of the self-report or the cost. The notice is due 30 days later.")
    notice_date = models.DateField(null=True)
    millionths = models.PositiveIntegerField(null=True, help_text="Its share of the penalty.")
    cents = models.PositiveBigIntegerField(null=True, help_text="Null until the findings.")
    withdrawn = models.BooleanField(default=False)
    revision = models.PositiveIntegerField(default=1)
    created_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["penalty", "customer"], condition=models.Q(withdrawn=False), name="share_once"
            )
        ]

    def __str__(self) -> str:
        return f"{'Reliability penalty' if self.penalty_id else 'Alternative measure'} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("cost", args=[self.pk])

    @property
    def kind(self) -> str:
        """The key of the cost's kind in the ledger."""
        return _PENALTY if self.penalty_id else _MEASURE

    @property
    def was_issued(self) -> bool:
        return Cost.objects.filter(_ISSUED, pk=self.pk).exists()

    @property
    def amount(self) -> Decimal | None:
        return _dollars(self.cents)

    @property
    def share(self) -> Decimal | None:
        return None if self.millionths is None else Decimal(self.millionths) / rules.WHOLE

    @property
    def due_date(self) -> date:
        return rules.due_date(self.start_date)

    @property
    def days_late(self) -> int:
        return max((self.notice_date - self.due_date).days, 0) if self.notice_date else 0


Subject = Claim | Cost


class Entry(Post):
    """A notice or another step, in the words that were sent. Reached only through its claim or its cost."""

    claim = models.ForeignKey(Claim, models.PROTECT, null=True, related_name="entries")
    cost = models.ForeignKey(Cost, models.PROTECT, null=True, related_name="entries")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    title = models.CharField(max_length=200)

    def __str__(self) -> str:
        return self.title


class Document(PostedFile):
    entry = models.ForeignKey(Entry, models.PROTECT, related_name="documents")


class Done(models.Model):
    """Something that must happen only once: a form that was sent, or a reminder."""

    key = models.CharField(max_length=120, primary_key=True)
    path = models.TextField(blank=True, help_text="Where the form led.")

    def __str__(self) -> str:
        return self.key
