from collections.abc import Collection
from typing import ClassVar

from django.db import models
from django.db.models import F, Q

from portal.accounts.models import Customer, User
from portal.notify.callouts.hours import Hours
from portal.notify.models import Destination
from portal.records.models import Resource

Callee = User | Destination  # a person, or a customer's shared channel


class Cause(models.TextChoices):
    ORDER = "order", "An order"
    OFF_COURSE = "off_course", "Not on course to comply"
    ACK = "ack", "A missing ACK"
    FEED = "feed", "A lost feed or source"
    DEVIATION = "deviation", "A deviation run about to complete"


class ToCallee(models.Model):
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    channel = models.ForeignKey(Destination, models.CASCADE, null=True, related_name="+")

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                name="%(class)s_has_one_callee",
                condition=Q(user__isnull=False, channel=None) | Q(user=None, channel__isnull=False),
            )
        ]

    @property
    def callee(self) -> Callee:
        found = self.user or self.channel
        assert found
        return found


class Turn(ToCallee):
    """One line of a customer's call list: who is called, in which hours and for what."""

    OWNER: ClassVar[str] = "customer"
    PRIVATE: ClassVar[bool] = True

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+")
    position = models.PositiveIntegerField()
    causes = models.JSONField()
    days = models.JSONField(help_text="The days on which the hours start. Monday is 0.")
    start = models.TimeField()
    stop = models.TimeField()
    wait_minutes = models.PositiveSmallIntegerField(help_text="How long they have to mark an alert Seen.")

    class Meta(ToCallee.Meta):
        ordering = ["position", "pk"]

    def __str__(self) -> str:
        return f"turn {self.pk}"

    @staticmethod
    def of_plants(names: Collection[str]) -> Q:
        return Q()  # the list names no plant

    @property
    def hours(self) -> Hours:
        return Hours(self.days, self.start, self.stop)

    @property
    def causes_text(self) -> str:
        return "Everything" if len(self.causes) == len(Cause) else " · ".join(Cause(each).label for each in self.causes)


class Alert(models.Model):
    """One cause for a customer's attention, from when it was found until it ended."""

    OWNER: ClassVar[str] = "customer"
    PRIVATE: ClassVar[bool] = True
    # A resource can move to another customer with its history. Its alerts are then neither customer's.
    CUSTOMER_SEES: ClassVar[Q] = Q(resource=None) | Q(resource__customer=F("customer"))

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+", db_index=False)
    resource = models.ForeignKey(Resource, models.CASCADE, null=True, related_name="+")
    cause = models.CharField(max_length=16, choices=Cause)
    key = models.CharField(max_length=100, help_text="Names what is wrong, among the customer's alerts of this cause.")
    text = models.TextField()
    detail = models.TextField(blank=True)
    path = models.TextField(blank=True, help_text="The page that shows what applies now.")
    is_drill = models.BooleanField(default=False)
    until = models.DateTimeField(null=True, help_text="When the clock alone will end it.")
    raised_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)
    seen_at = models.DateTimeField(null=True)
    seen_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    due_at = models.DateTimeField(null=True, help_text="When to look for the next person. Null: the list has no more.")
    awaited_key = models.CharField(max_length=100, blank=True, help_text="The message whose answer it waits for.")

    class Meta:
        constraints = [
            models.UniqueConstraint("cause", "key", "customer", condition=Q(ended_at=None), name="one_alert_a_cause")
        ]
        indexes = [
            models.Index(fields=["customer", "raised_at"], name="alert_by_customer"),
            models.Index(fields=["ended_at"], name="alert_by_end"),
        ]

    def __str__(self) -> str:
        return f"alert {self.pk}"

    @staticmethod
    def of_plants(names: Collection[str]) -> Q:
        return Q(resource__name__in=names) | Q(resource=None)  # a lost feed concerns every plant


class Call(ToCallee):
    """A person or a channel was called about an alert. The calls of one message share its deliveries' key."""

    OWNER: ClassVar[str] = "alert__customer"
    PRIVATE: ClassVar[bool] = True
    CUSTOMER_SEES: ClassVar[Q] = Q(alert__resource=None) | Q(alert__resource__customer=F("alert__customer"))

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="calls")
    key = models.CharField(max_length=100, db_index=True)
    at = models.DateTimeField()

    class Meta(ToCallee.Meta):
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"call {self.pk}"

    @staticmethod
    def of_plants(names: Collection[str]) -> Q:
        return Q(alert__resource__name__in=names) | Q(alert__resource=None)
