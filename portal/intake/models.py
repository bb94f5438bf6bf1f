from typing import ClassVar

from django.db import models
from django.urls import reverse

from portal.accounts.gate import STAFF_ONLY
from portal.accounts.models import User
from portal.records.models import Import


class State(models.TextChoices):
    READING = "reading", "Being read"
    REFUSED = "refused", "Refused"
    PREVIEWED = "previewed", "Not yet confirmed"
    STORING = "storing", "Being stored"
    WAITING = "waiting", "Waiting for a second person"
    STORED = "stored", "Stored"
    REJECTED = "rejected", "Rejected"
    DISCARDED = "discarded", "Discarded"


class Upload(models.Model):
    """A file that staff sent. Its bytes are kept with the attachments."""

    OWNER: ClassVar[str] = STAFF_ONLY

    name = models.CharField(max_length=150)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)
    by = models.ForeignKey(
        User, models.PROTECT, related_name="+", help_text="Who confirmed it or, until then, sent it."
    )
    sent_at = models.DateTimeField()
    settings = models.JSONField(default=dict, help_text="How to read it: the values of the settings form.")
    attempt = models.PositiveIntegerField(
        default=1, help_text="Counts the readings, so that only the last is confirmed."
    )
    state = models.CharField(max_length=16, choices=State, default=State.READING)
    headers = models.JSONField(default=list, help_text="The file's own, to choose among.")
    problems = models.JSONField(default=list)
    question = models.JSONField(default=dict, help_text="Of a refusal: the first rows, and what it asks.")
    preview = models.JSONField(default=dict)
    reason = models.TextField(blank=True)
    origin = models.OneToOneField(
        Import, models.PROTECT, null=True, related_name="+", help_text="Null if it changed nothing."
    )

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("upload", args=[self.pk])

    @property
    def standing(self) -> str:
        return (
            "Needs an answer" if self.state == State.REFUSED and "text" in self.question else self.get_state_display()
        )

    @property
    def is_busy(self) -> bool:
        return self.state in (State.READING, State.STORING)

    @property
    def can_be_discarded(self) -> bool:
        return self.state in (State.PREVIEWED, State.REFUSED)

    @property
    def can_be_read_again(self) -> bool:
        return self.can_be_discarded or self.state in (State.REJECTED, State.DISCARDED)


class Mapping(models.Model):
    """Settings that were saved under a name, for the next file of the same layout."""

    OWNER: ClassVar[str] = STAFF_ONLY

    name = models.CharField(max_length=120, unique=True)
    settings = models.JSONField()

    def __str__(self) -> str:
        return self.name
