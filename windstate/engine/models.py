from datetime import datetime, timedelta
from typing import ClassVar

from django.db import models

from portal.accounts.models import User
from portal.records.models import Order, Resource
from windstate.rules.states import State
from windstate.rules.tracker import Tracker

# No wait for a lock and no skew between clocks puts the saved tracker this far ahead of a caller.
_MISDATED = timedelta(minutes=10)


class Area(models.Model):
    """The live state machine. The demo's simulated area has its own, which no real plant follows."""

    simulated = models.BooleanField(unique=True)
    saved = models.JSONField(null=True, help_text="The tracker. Null until a feed is live.")
    live_at = models.DateTimeField(null=True, help_text="When a live sample last arrived.")
    due_at = models.DateTimeField(null=True, help_text="The next clock rule, or the time of a sample that waits.")
    early = models.JSONField(default=list, help_text="The times of samples that came ahead of the clock, and wait.")
    lost_at = models.DateTimeField(null=True, help_text="When people were told of a lost feed. Null once it is back.")

    def __str__(self) -> str:
        return "the simulated area" if self.simulated else "the area"

    def tracker(self, now: datetime | None = None) -> Tracker:
        """Return the saved tracker, or a fresh one if a misdated sample has carried it past `now`."""
        saved = Tracker.restore(self.saved) if self.saved else Tracker()
        settled_at = saved.computed.settled_at
        return Tracker() if now and settled_at and settled_at > now + _MISDATED else saved


class Event(models.Model):
    """A change of the wind state or, where the control system sends its own, of the computed cross-check."""

    simulated = models.BooleanField()
    at = models.DateTimeField()
    code = models.SmallIntegerField()
    computed_code = models.SmallIntegerField()
    is_event = models.BooleanField(help_text="False if only the computed state moved.")
    reason = models.CharField(max_length=200)
    announced_at = models.DateTimeField(null=True, help_text="Null if it was worked out after the fact.")

    class Meta:
        indexes = [models.Index(fields=["simulated", "at"], name="event_by_time")]

    def __str__(self) -> str:
        return f"{self.state.label} at {self.at}"

    @property
    def state(self) -> State:
        return State(self.code)

    @property
    def computed(self) -> State:
        return State(self.computed_code)


class SettledHour(models.Model):
    """An hour whose states were announced or acted on, which no replay may rewrite."""

    simulated = models.BooleanField()
    start_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["simulated", "start_at"], name="hour_settled_once")]

    def __str__(self) -> str:
        return f"the hour from {self.start_at}"


class FrozenTarget(models.Model):
    """A plant's INC target as a Curtail level froze it, with its tags' expected cuts."""

    OWNER: ClassVar[str] = "resource__customer"

    event = models.ForeignKey(Event, models.PROTECT, related_name="+", db_index=False)
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    kw = models.IntegerField()
    share_kw = models.IntegerField()
    cuts = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["event", "resource"], name="frozen_once")]

    def __str__(self) -> str:
        return f"the INC target of {self.resource}"


class Alert(models.Model):
    """A plant's people were told of an order that needs action or, with no order, that its target is not known."""

    OWNER: ClassVar[str] = "resource__customer"

    resource = models.ForeignKey(Resource, models.CASCADE, related_name="+")
    order = models.ForeignKey(Order, models.CASCADE, null=True, related_name="+")
    at = models.DateTimeField(db_index=True)
    unknown_from = models.DateTimeField(null=True, help_text="The first minute whose target was not known.")

    def __str__(self) -> str:
        return f"the alert for {self.resource} at {self.at}"


class AlertChoice(models.Model):
    """A user's choice of alerts by email. With no row, operators get them and others do not."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="alert_choice")
    by_email = models.BooleanField()

    def __str__(self) -> str:
        return f"the alerts of {self.user}"
