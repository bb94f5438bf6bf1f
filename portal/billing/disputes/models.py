from typing import ClassVar

from django.db import models
from django.urls import reverse

from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.audit.frozen import Frozen
from portal.billing.kinds import Deadline
from portal.billing.statements.models import Line, Statement
from portal.billing.threads import Post, PostedFile

OTHER_GROUND = ("other", "Another ground")


class State(models.TextChoices):
    SUBMITTED = "submitted", "Submitted"
    UNDER_REVIEW = "under_review", "Under review"
    INFORMATION_REQUESTED = "information_requested", "Information requested"
    DECIDED = "decided", "Decided"
    ESCALATED = "escalated", "Escalated"
    WITHDRAWN = "withdrawn", "Withdrawn"
    CLOSED = "closed", "Closed"


ENDED = (State.WITHDRAWN, State.CLOSED)


class Outcome(models.TextChoices):
    UPHELD = "upheld", "Upheld"
    ADJUSTED = "adjusted", "Adjusted"
    WAIVED = "waived", "Waived"


class Dispute(models.Model):
    """Where a dispute stands. How it got there is in its frozen events."""

    OWNER: ClassVar[str] = "customer"

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    sequence = models.PositiveIntegerField()
    number = models.CharField(max_length=32, unique=True)
    line = models.ForeignKey(Line, models.PROTECT, related_name="disputes", help_text="The item as it was billed.")
    parts = models.JSONField(help_text="The key, label and billed cents of each part in dispute.")
    ground = models.CharField(max_length=32)
    cents = models.PositiveBigIntegerField(help_text="The amount in dispute.")
    filed_at = models.DateTimeField()
    state = models.CharField(max_length=24, choices=State)
    outcome = models.CharField(max_length=16, choices=Outcome, blank=True)
    owner = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    due_date = models.DateField(null=True, db_index=True, help_text="The last Pacific day for the next step.")
    days_left = models.IntegerField(default=0, help_text="What staff had left when they asked for information.")
    reminded = models.BooleanField(default=False, help_text="Whether the passing of this deadline was emailed.")
    proposal = models.ForeignKey("Proposal", models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["customer", "sequence"], name="dispute_once")]

    def __str__(self) -> str:
        return f"Dispute {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("dispute", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.state not in ENDED

    @property
    def keys(self) -> list[str]:
        return [part["key"] for part in self.parts]

    @property
    def filing_deadline(self) -> Deadline | None:
        return self.line.of_kind.filing_deadline(self.line.statement.issued_at)

    @property
    def is_late(self) -> bool:
        return bool((deadline := self.filing_deadline) and self.filed_at >= deadline.until)

    @property
    def ground_text(self) -> str:
        return dict([*self.line.of_kind.grounds, OTHER_GROUND]).get(self.ground, self.ground)


class Step(models.TextChoices):
    FILED = "filed", "Filed the dispute"
    MESSAGE = "message", "Sent a message"
    NOTE = "note", "Added a staff note"
    ASSIGNED = "assigned", "Changed the owner"
    REVIEW_STARTED = "review_started", "Started the review"
    ASKED = "information_requested", "Requested information"
    ANSWERED = "answered", "Answered the request"
    PROPOSED = "proposed", "Proposed a decision"
    RETURNED = "returned", "Returned the proposed decision"
    DECIDED = "decided", "Decided the dispute"
    ESCALATED = "escalated", "Escalated under OATT section 12"
    WITHDRAWN = "withdrawn", "Withdrew the dispute"
    ACCEPTED = "accepted", "Accepted the decision"
    CLOSED = "closed", "Closed the dispute"


class Event(Post):
    """One entry in a dispute's thread."""

    OWNER: ClassVar[str] = "dispute__customer"
    CUSTOMER_SEES: ClassVar[models.Q] = models.Q(internal=False)

    dispute = models.ForeignKey(Dispute, models.PROTECT, related_name="events")
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", help_text="Null for the clock.")
    step = models.CharField(max_length=24, choices=Step)
    internal = models.BooleanField()
    due_date = models.DateField(null=True, help_text="The deadline that this step set.")
    once = models.CharField(max_length=64, unique=True, help_text="Names the form that was sent, so it counts once.")

    def __str__(self) -> str:
        return f"{self.step} in {self.dispute}"


class Attachment(PostedFile):
    OWNER: ClassVar[str] = "event__dispute__customer"
    CUSTOMER_SEES: ClassVar[models.Q] = models.Q(event__internal=False)

    event = models.ForeignKey(Event, models.PROTECT, related_name="attachments")


class Proposal(Frozen):
    """A decision that waits for its second approver. Its event holds the author and the reason."""

    OWNER: ClassVar[str] = gate.STAFF_ONLY

    event = models.OneToOneField(Event, models.PROTECT, related_name="+")
    outcome = models.CharField(max_length=16, choices=Outcome)
    relief = models.PositiveBigIntegerField(help_text="Cents to credit, beyond any correction.")
    seen = models.CharField(max_length=64, help_text="The digest of the figures that its author saw.")

    def __str__(self) -> str:
        return f"a proposal in {self.event.dispute}"


class Decision(Frozen):
    """All that the letter says. Its event holds the time and the reason."""

    OWNER: ClassVar[str] = "event__dispute__customer"

    event = models.OneToOneField(Event, models.PROTECT, related_name="decision")
    outcome = models.CharField(max_length=16, choices=Outcome)
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    after_escalation = models.BooleanField()
    parts = models.JSONField(help_text="Each part's label, and its cents as filed, before, corrected and after.")
    relief = models.PositiveBigIntegerField()
    statement = models.ForeignKey(Statement, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"a decision in {self.event.dispute}"
