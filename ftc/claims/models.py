from typing import ClassVar

from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.urls import reverse

from ftc.charges.models import Charge
from portal.accounts.models import Customer, User
from portal.billing.threads import Post, PostedFile
from portal.records.models import Resource


class Kind(models.TextChoices):
    DATA = "data", "Request for supporting data"
    DISPUTE = "dispute", "Billing dispute"
    FORCE_MAJEURE = "force_majeure", "Force majeure claim"


class State(models.TextChoices):
    DRAFT = "draft", "Draft"
    SENT = "sent", "Sent"
    DECIDED = "decided", "Decided"
    ESCALATED = "escalated", "Escalated"
    RECOVERED = "recovered", "Recovered"
    CLOSED = "closed", "Closed"
    WITHDRAWN = "withdrawn", "Withdrawn"


PURSUED = (State.SENT, State.DECIDED, State.ESCALATED)
OPEN = (State.DRAFT, *PURSUED)


class Claim(models.Model):
    """Where a claim stands, which `workflow.replay` works out from its frozen events."""

    OWNER: ClassVar[str] = "customer"

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    number = models.CharField(max_length=32, unique=True)
    kind = models.CharField(max_length=16, choices=Kind)
    plant = models.CharField(max_length=120, blank=True, help_text="Blank means all the customer's.")
    month = models.DateField(help_text="Its first day.")
    charge = models.ForeignKey(
        Charge, models.PROTECT, null=True, related_name="+", help_text="Null for a month's bill."
    )
    # These are as the latest draft has them.
    subject = models.CharField(max_length=200)
    typed = models.JSONField(default=dict, help_text="The form, with which the next draft starts.")
    cautions = models.JSONField(default=list, help_text="What to weigh before sending. It is not in the letter.")
    invoice_date = models.DateField(null=True)
    billed_cents = models.BigIntegerField(null=True, help_text="Null if it is not known.")
    computed_cents = models.BigIntegerField(null=True, help_text="Null if there was no order to judge.")
    # These follow from the events.
    state = models.CharField(max_length=16, choices=State, default=State.DRAFT, db_index=True)
    cents = models.BigIntegerField(null=True, help_text="The amount claimed. Null for a request for data.")
    recovered_cents = models.BigIntegerField(default=0)
    reference = models.CharField(max_length=120, blank=True, help_text="BPA's.")
    sent_date = models.DateField(null=True)
    heard_date = models.DateField(null=True, help_text="The day of the latest exchange since it was sent.")
    asked_date = models.DateField(null=True, help_text="When BPA asked for documents that are still owed.")
    reminded = models.JSONField(default=list, help_text="Names each reminder that was emailed.")

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("claim", args=[self.pk])

    @staticmethod
    def CUSTOMER_SEES() -> Q:
        """A letter holds its plants' records, so it is lost with a plant that turns out to have been another's."""
        gone = ~Q(resource__customer=F("claim__customer")) | Q(resource__held_until__lt=F("until"))
        return Q(~Exists(Covered.objects.filter(gone, claim=OuterRef("pk"))))

    @staticmethod
    def of_plants(names: list[str]) -> Q:
        return Q(plant__in=names)

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    @property
    def left_cents(self) -> int:
        return (self.cents or 0) - self.recovered_cents


class Covered(models.Model):
    """A resource whose records are in one of a claim's drafts."""

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="covered")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    until = models.DateTimeField(help_text="The end of its last episode in that draft.")

    def __str__(self) -> str:
        return f"{self.resource} in {self.claim}"


class Step(models.TextChoices):
    DRAFTED = "drafted", "Letter drafted"
    SENT = "sent", "Sent to BPA"
    REPLIED = "replied", "BPA replied"
    WROTE = "wrote", "Wrote to BPA"
    ASKED = "asked", "BPA asked for documents"
    DOCUMENTED = "documented", "Documents sent"
    DECIDED = "decided", "BPA gave its answer"
    CREDITED = "credited", "Money recovered"
    ESCALATED = "escalated", "Escalated"
    CORRECTED = "corrected", "Particulars corrected"
    NOTE = "note", "Note"
    CLOSED = "closed", "Closed"
    WITHDRAWN = "withdrawn", "Withdrawn"
    UNDONE = "undone", "Entry undone"


class Event(Post):
    """One entry in a claim's thread. It is reached only through its claim."""

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="events")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    step = models.CharField(max_length=16, choices=Step)
    day = models.DateField(help_text="When it happened. For a correction, when the claim was sent.")
    cents = models.BigIntegerField(null=True, help_text="What was recovered, or else the amount claimed.")
    reference = models.CharField(max_length=120, blank=True)
    undoes = models.OneToOneField("self", models.PROTECT, null=True, related_name="undone_by")
    once = models.CharField(max_length=64, unique=True, help_text="Names the form that was sent, so it counts once.")

    def __str__(self) -> str:
        return f"{self.step} in {self.claim}"


class File(PostedFile):
    """A draft's letter or evidence, or a file that someone attached. It is reached only through its claim."""

    event = models.ForeignKey(Event, models.PROTECT, related_name="files")
