from typing import ClassVar

from django.db import models

from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.audit.frozen import Frozen


def in_words(action: str) -> str:
    return action.replace(".", ": ").replace("_", " ").capitalize()


class Entry(Frozen):
    """One change or download."""

    OWNER: ClassVar[str] = gate.STAFF_ONLY

    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    who = models.TextField(help_text="The user's name at the time, or the command or feed that acted.")
    action = models.CharField(max_length=64, help_text="What it was done to and what was done: statement.issued.")
    subject = models.TextField()
    link = models.TextField(blank=True, help_text="The path of the subject's page.")
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, related_name="+")
    why = models.TextField(blank=True)
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)

    class Meta:
        indexes = [
            models.Index(fields=["at", "id"], name="entry_by_time"),
            models.Index(fields=["action", "at"], name="entry_by_action"),
        ]

    def __str__(self) -> str:
        return f"{self.action}: {self.subject}"

    @property
    def what(self) -> str:
        return in_words(self.action)
