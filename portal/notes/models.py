from typing import ClassVar

from django.db import models
from django.urls import reverse

from portal.accounts.models import Customer, User
from portal.core import clock
from portal.records.models import Resource


class Note(models.Model):
    """Something that a customer's people did or saw, such as a call to dispatch, as it now reads."""

    OWNER: ClassVar[str] = "customer"
    PRIVATE: ClassVar[bool] = True

    # The customer is the note's own, so the note stays with its writers whoever comes to own the plant.
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+", db_index=False)
    plant = models.CharField(max_length=120, blank=True, help_text="A resource's name. Blank means all the customer's.")
    at = models.DateTimeField(help_text="The time that it speaks of.")
    text = models.TextField()
    is_withdrawn = models.BooleanField(default=False)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    written_at = models.DateTimeField()
    corrected_at = models.DateTimeField(null=True, help_text="When its plant, time or words last changed.")
    corrected_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    number = models.PositiveIntegerField(default=1, help_text="That of its latest revision.")
    once = models.UUIDField(unique=True, help_text="From its form, so that a double click writes one note.")

    class Meta:
        indexes = [models.Index(fields=["customer", "at"], name="note_by_time")]

    def __str__(self) -> str:
        return f"note {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("note", args=[self.pk])

    @staticmethod
    def of_plants(names: list[str]) -> models.Q:
        return models.Q(plant__in=names)

    def is_about(self, resource: Resource) -> bool:
        return self.customer_id == resource.customer_id and self.plant in ("", resource.name)

    @property
    def provenance(self) -> str:
        written = f"written by {self.author}, {clock.moment_text(self.written_at)}"
        if not self.corrected_at:
            return written
        return f"{written}; corrected by {self.corrected_by}, {clock.moment_text(self.corrected_at)}"

    @property
    def quoted(self) -> str:
        """The note as a claim gives it, with both of its times."""
        return f"{clock.moment_text(self.at)}: {self.text} ({self.provenance})"


class Revision(models.Model):
    """A note as one person left it. Revisions are only ever added."""

    OWNER: ClassVar[str] = "note__customer"
    PRIVATE: ClassVar[bool] = True

    class Step(models.TextChoices):
        WRITTEN = "written"
        CORRECTED = "corrected"
        WITHDRAWN = "withdrawn"
        RESTORED = "restored"

    note = models.ForeignKey(Note, models.PROTECT, related_name="revisions", db_index=False)
    number = models.PositiveIntegerField()
    step = models.CharField(max_length=16, choices=Step)
    plant = models.CharField(max_length=120, blank=True)
    at = models.DateTimeField()
    text = models.TextField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    written_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["note", "number"], name="revision_once")]

    def __str__(self) -> str:
        return f"revision {self.number} of {self.note}"

    @staticmethod
    def of_plants(names: list[str]) -> models.Q:
        return models.Q(plant__in=names, note__plant__in=names)


class Attachment(models.Model):
    """A claim has quoted a note. The claim keeps its own copy of the words, so it never reads the note again."""

    OWNER: ClassVar[str] = "note__customer"
    PRIVATE: ClassVar[bool] = True

    note = models.ForeignKey(Note, models.PROTECT, related_name="attachments")
    number = models.PositiveIntegerField(help_text="That of the revision which was quoted.")
    claim = models.TextField(help_text="The claim's title.")
    link = models.TextField(help_text="The path of the claim's page.")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.note} in {self.claim}"

    @staticmethod
    def of_plants(names: list[str]) -> models.Q:
        return models.Q(note__plant__in=names)
