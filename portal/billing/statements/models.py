"""The ledger. Every row is frozen, and amounts are whole cents, positive for what the customer owes."""

from functools import cached_property
from typing import ClassVar

from django.db import models
from django.urls import reverse

from portal.accounts.models import Customer, User
from portal.audit.frozen import Frozen
from portal.billing import kinds


class Form(models.TextChoices):
    STATEMENT = "statement", "Statement"
    CREDIT = "credit", "Credit"
    DEBIT = "debit", "Debit"
    RESTATEMENT = "restatement", "Restatement"  # dollars moved between charges or intervals, and the total did not


class Statement(Frozen):
    """A numbered document: a month's statement, or a credit or debit against earlier ones."""

    OWNER: ClassVar[str] = "customer"

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    customer_name = models.CharField(max_length=120)
    sequence = models.PositiveIntegerField(help_text="Each customer's run from 1, with no gaps.")
    number = models.CharField(max_length=32, unique=True)
    form = models.CharField(max_length=16, choices=Form)
    month = models.DateField(help_text="The first day of the Pacific month that it is for.")
    issued_at = models.DateTimeField()
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    note = models.TextField(blank=True)
    cents = models.BigIntegerField()
    set_apart = models.JSONField(help_text="The month's charges that were left off it, and why.")
    digest = models.CharField(max_length=64, help_text="Of what was approved, so that sending it twice issues it once.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["customer", "sequence"], name="statement_once")]

    def __str__(self) -> str:
        return f"{self.get_form_display()} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("statement", args=[self.pk])


class Cause(models.TextChoices):
    CHARGE = "charge", "Charge"
    CORRECTION = "correction", "Correction"
    DECISION = "decision", "Decision"


class Line(Frozen):
    """One item's charge, or a later change to it."""

    OWNER: ClassVar[str] = "statement__customer"

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="lines")
    position = models.PositiveIntegerField()
    cause = models.CharField(max_length=16, choices=Cause)
    adjusts = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        related_name="adjustments",
        help_text="The line that first billed these dollars.",
    )
    kind = models.CharField(max_length=32)
    item = models.BigIntegerField()
    revision = models.PositiveIntegerField(null=True, help_text="Null once the item no longer stands.")
    account = models.CharField(max_length=120)
    resource = models.CharField(max_length=120, blank=True)
    title = models.TextField()
    start_at = models.DateTimeField()
    stop_at = models.DateTimeField(null=True)
    cents = models.BigIntegerField()
    note = models.TextField(blank=True)
    link = models.TextField(blank=True, help_text="For a decision, the path of its dispute.")
    basis = models.JSONField(help_text="For a correction, the items and revisions before it and after it.")

    class Meta:
        ordering = ["statement_id", "position"]
        constraints = [models.UniqueConstraint(fields=["statement", "position"], name="line_once")]
        indexes = [models.Index(fields=["kind", "item"], name="line_by_item")]

    def __str__(self) -> str:
        return f"line {self.position} of {self.statement}"

    def get_absolute_url(self) -> str:
        return reverse("statement-line", args=[self.statement_id, self.position])

    @property
    def of_kind(self) -> kinds.ChargeKind:
        return kinds.KINDS[self.kind]

    @cached_property
    def item_url(self) -> str:
        """The path of the charge's page. `queries.unlink_closed` empties it for a viewer who cannot open that page."""
        return self.of_kind.url(self.item, self.revision)


class Posting(Frozen):
    """What a line did to one part of its item."""

    OWNER: ClassVar[str] = "line__statement__customer"

    line = models.ForeignKey(Line, models.PROTECT, related_name="postings")
    key = models.CharField(max_length=120)
    label = models.TextField()
    detail = models.TextField(blank=True)
    start_at = models.DateTimeField(null=True)
    wh = models.BigIntegerField(null=True, help_text="The energy billed from then on.")
    rate = models.CharField(max_length=32, blank=True, help_text="$/MWh, as text because SQLite would make it a float.")
    before = models.BigIntegerField(help_text="What stood billed for the part until then.")
    cents = models.BigIntegerField()

    class Meta:
        ordering = ["line_id", "key"]
        constraints = [models.UniqueConstraint(fields=["line", "key"], name="posting_once")]

    def __str__(self) -> str:
        return f"{self.label} in {self.line}"

    @property
    def after(self) -> int:
        return self.before + self.cents


class Cap(Frozen):
    """The most that a decision lets one part be billed, whichever item it belongs to and however it is corrected."""

    OWNER: ClassVar[str] = "customer"

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=32)
    account = models.CharField(max_length=120)
    key = models.CharField(max_length=120)
    cents = models.PositiveBigIntegerField()
    reference = models.TextField(help_text="The decision that set it.")

    def __str__(self) -> str:
        return f"the cap on {self.key}"
