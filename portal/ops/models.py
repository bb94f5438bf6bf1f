from datetime import datetime, timedelta
from typing import ClassVar

from django.db import models

from portal.accounts import gate
from portal.accounts.models import User


class Feed(models.Model):
    """When a feed's account last posted one table, or when one of its collector's sources last gave data."""

    OWNER: ClassVar[str] = gate.STAFF_ONLY

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    table = models.CharField(max_length=32, blank=True)
    source = models.CharField(max_length=120, blank=True, help_text="A collector's source, in place of a table.")
    report = models.JSONField(default=dict, help_text="What the collector last said of that source.")
    reported_at = models.DateTimeField(null=True)
    simulated = models.BooleanField(default=False)
    heard_at = models.DateTimeField()
    new_data_at = models.DateTimeField(null=True)
    alert_minutes = models.PositiveIntegerField(null=True, help_text="How long it may be silent. None: for ever.")
    silent_since = models.DateTimeField(null=True, help_text="Set from the alert until the recovery is announced.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["user", "table", "source"], name="one_feed_row_a_table_or_source")
        ]

    def __str__(self) -> str:
        return f"{self.user} ({self.source or self.table})"

    def is_silent(self, now: datetime) -> bool:
        return self.alert_minutes is not None and now - self.heard_at > timedelta(minutes=self.alert_minutes)


class Heartbeat(models.Model):
    """When a worker or a scheduler last said that it was alive."""

    role = models.CharField(max_length=16)
    host = models.CharField(max_length=255)
    pid = models.PositiveIntegerField()
    beat_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["role", "host", "pid"], name="one_heartbeat_a_process")]

    def __str__(self) -> str:
        return f"{self.role} {self.pid} on {self.host}"
