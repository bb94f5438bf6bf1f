from typing import ClassVar

from django.db import models
from django.urls import reverse

from portal.accounts.gate import STAFF_ONLY
from portal.accounts.models import User
from portal.audit.frozen import Frozen
from portal.billing.statements.models import Statement


class Verdict(models.TextChoices):
    BILL = "bill", "To be billed as it stands"
    LEAVE = "leave", "Left for later"


class Judgement(models.Model):
    """What staff decided about one exception. Other figures, or a new question, make another exception."""

    OWNER: ClassVar[str] = STAFF_ONLY

    key = models.CharField(max_length=64, unique=True, help_text="The digest of the figures and questions judged.")
    month = models.DateField(db_index=True, help_text="That of the line itself, as a correction can go out later.")
    verdict = models.CharField(max_length=8, choices=Verdict)
    reason = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.get_verdict_display()


class BillingFile(Frozen):
    """A file for the billing system, kept as it was sent."""

    OWNER: ClassVar[str] = STAFF_ONLY

    month = models.DateField()
    sequence = models.PositiveIntegerField(help_text="Each month's run from 1.")
    made_at = models.DateTimeField()
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    lines = models.PositiveIntegerField()
    cents = models.BigIntegerField()
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["month", "sequence"], name="billing_file_once")]

    def __str__(self) -> str:
        return f"billing-{self.month:%Y-%m}-{self.sequence}.csv"

    def get_absolute_url(self) -> str:
        return reverse("billing-file", args=[self.pk])


class Exported(Frozen):
    """The one file that holds a statement, so that none is billed twice."""

    statement = models.OneToOneField(Statement, models.PROTECT, primary_key=True, related_name="exported")
    file = models.ForeignKey(BillingFile, models.PROTECT, related_name="statements")

    def __str__(self) -> str:
        return f"{self.statement} in {self.file}"
