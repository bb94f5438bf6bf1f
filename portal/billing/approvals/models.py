from typing import ClassVar

from django.db import models
from django.urls import reverse

from portal.accounts.gate import STAFF_ONLY
from portal.accounts.models import Customer, User

HOLD = "approvals.hold"  # the action of a request to let lowered charges onto statements


class State(models.TextChoices):
    PREVIEWED = "previewed", "Not yet confirmed"
    WAITING = "waiting", "Waiting for a second person"
    WORKING = "working", "Approved, and being carried out"
    DONE = "done", "Done"
    REJECTED = "rejected", "Rejected"
    WITHDRAWN = "withdrawn", "Withdrawn"
    OUTDATED = "outdated", "Out of date"


OPEN = (State.PREVIEWED, State.WAITING, State.WORKING)


class Request(models.Model):
    """A change that a person asked for, or a hold on lowered charges, and what became of it."""

    OWNER: ClassVar[str] = STAFF_ONLY

    action = models.CharField(max_length=64)
    details = models.JSONField()
    summary = models.TextField()
    why = models.TextField(blank=True)
    link = models.TextField(blank=True, help_text="The path of the page that it belongs to.")
    done_link = models.TextField(blank=True, help_text="Where its author goes once it is done.")
    customers = models.JSONField(default=list, help_text="The ids of those whose charges it can move. Empty: all.")
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", help_text="Null for a hold.")
    asked_at = models.DateTimeField()
    state = models.CharField(max_length=16, choices=State, db_index=True)
    effect = models.JSONField(default=dict, help_text="Effect.shown(), as last worked out. Empty if it never was.")
    closed_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", help_text="Who approved, rejected or withdrew it."
    )
    closed_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True, help_text="Why it was rejected, or is out of date.")

    def __str__(self) -> str:
        return self.summary

    def get_absolute_url(self) -> str:
        return reverse("approval", args=[self.pk])

    @property
    def is_hold(self) -> bool:
        return self.action == HOLD

    @property
    def is_done(self) -> bool:
        return self.state == State.DONE

    @property
    def is_waiting(self) -> bool:
        return self.state == State.WAITING

    @property
    def can_be_approved(self) -> bool:
        """A rejected hold still keeps its charges off statements, so it can be approved after all."""
        return self.is_waiting or (self.is_hold and self.state == State.REJECTED)

    @property
    def seen(self) -> str:
        """The digest of the figures that its page shows."""
        return str(self.effect.get("seen", ""))


class Lowering(models.Model):
    """How far one charge has been lowered with no second person's approval. Small steps add up here."""

    OWNER: ClassVar[str] = STAFF_ONLY

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=32)
    items = models.JSONField(help_text="The charge's id, and those of charges that it has since joined or parted from.")
    cents = models.PositiveBigIntegerField()
    authors = models.JSONField(default=list, help_text="The ids of the accounts that lowered it.")
    latest = models.JSONField(help_text="Its last move, as Moved.shown() gives it.")
    hold = models.ForeignKey(
        Request, models.PROTECT, null=True, related_name="lowerings", help_text="Set while it is kept off statements."
    )

    def __str__(self) -> str:
        return f"the lowering of {self.kind} charges {self.items}"
