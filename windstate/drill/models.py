from collections.abc import Collection
from datetime import datetime, timedelta
from typing import ClassVar

from django.db import models
from django.db.models import Q

from portal.accounts.models import Customer, User
from portal.core import clock


class Script(models.TextChoices):
    LIMIT = "limit", "A Warning, then Limit Level 1"
    LIMIT_2 = "limit_2", "A Warning, then Limit Levels 1 and 2"
    CURTAIL = "curtail", "A Warning, then Curtail Level 1"
    PHONED = "phoned", "An order by phone"
    PAST = "past", "A past hour"


class Drill(models.Model):
    """One playing of an hour. `opens_at` and `closes_at` are on the drill's own clock, and all other times are true."""

    OWNER: ClassVar[str] = "customer"
    PRIVATE: ClassVar[bool] = True

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+")
    script = models.CharField(max_length=16, choices=Script)
    opens_at = models.DateTimeField(help_text="The minute at which its clock starts.")
    closes_at = models.DateTimeField()
    started_at = models.DateTimeField()
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    play_at = models.DateTimeField(help_text="When a worker next looks for its alerts.")
    ended_at = models.DateTimeField(null=True, db_index=True)
    ending = models.TextField(blank=True, help_text="Why it ended, as a sentence that names no plant.")

    class Meta:
        constraints = [models.UniqueConstraint("customer", condition=Q(ended_at=None), name="one_drill_at_a_time")]

    def __str__(self) -> str:
        return f"drill {self.pk}"

    @staticmethod
    def of_plants(names: Collection[str]) -> Q:
        return Q()  # a drill names no plant

    @property
    def offset(self) -> timedelta:
        """How far its clock is ahead of the true one. It is whole minutes, so that both turn the minute together."""
        return self.opens_at - clock.instant(clock.down(self.started_at))

    @property
    def due_to_end_at(self) -> datetime:
        return self.closes_at - self.offset

    @property
    def title(self) -> str:
        if self.script == Script.PAST:
            return f"The hour from {clock.minute_text(self.opens_at)}"
        return f"{self.get_script_display()} (simulated)"

    @property
    def prefix(self) -> str:
        """The start of its alerts' keys."""
        return f"drill {self.pk} "
