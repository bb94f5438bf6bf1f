from typing import ClassVar

from django.db import models

from portal.accounts import gate
from portal.accounts.models import Customer, User


class Service(models.TextChoices):
    EMAIL = "email", "Email"
    PUSH = "push", "Phone notification"
    SMS = "sms", "Text message"
    TEAMS = "teams", "Teams"
    SLACK = "slack", "Slack"
    PAGERDUTY = "pagerduty", "PagerDuty"
    WEBHOOK = "webhook", "Webhook"


class Destination(models.Model):
    """A way to reach one person, or a customer's shared channel. A removed one keeps its name, for the record."""

    OWNER: ClassVar[str] = "customer"
    PRIVATE: ClassVar[bool] = True

    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="destinations")
    customer = models.ForeignKey(Customer, models.CASCADE, null=True, related_name="destinations")
    service = models.CharField(max_length=16, choices=Service)
    name = models.CharField(max_length=60)
    sealed = models.TextField(blank=True, help_text="The address, encrypted. Email uses the account's own address.")
    created_at = models.DateTimeField()
    removed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="destination_has_one_owner",
                condition=models.Q(user__isnull=False, customer=None) | models.Q(user=None, customer__isnull=False),
            ),
            models.UniqueConstraint("user", condition=models.Q(service="email"), name="one_email_destination_each"),
        ]

    def __str__(self) -> str:
        return self.name if self.service == Service.EMAIL else f"{self.name} ({self.get_service_display()})"


class Delivery(models.Model):
    """One message to one destination, and what became of it."""

    OWNER: ClassVar[str] = "customer"
    PRIVATE: ClassVar[bool] = True

    class State(models.TextChoices):
        WAITING = "waiting", "Waiting"
        SENDING = "sending", "Sending"
        SENT = "sent", "Sent"  # the service took it, which does not mean that anyone has read it
        FAILED = "failed", "Failed"
        WITHDRAWN = "withdrawn", "Not sent"

    destination = models.ForeignKey(Destination, models.CASCADE, related_name="deliveries")
    key = models.CharField(max_length=100, db_index=True, help_text="A destination gets one message for each key.")
    customer = models.ForeignKey(Customer, models.CASCADE, null=True, related_name="deliveries")
    plants = models.JSONField(default=list, help_text="The names of the resources that the message speaks of.")
    subject = models.CharField(max_length=200)
    body = models.TextField()
    path = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField()
    state = models.CharField(max_length=16, choices=State, default=State.WAITING)
    due_at = models.DateTimeField(null=True, db_index=True, help_text="Set while the sender owes it a try.")
    tries = models.PositiveSmallIntegerField(default=0)
    may_repeat = models.BooleanField(default=False, help_text="An earlier try ended with no answer.")
    cause = models.TextField(blank=True, help_text="Why the last try failed, in words that hold no address.")
    withdrawal = models.TextField(blank=True, help_text="Why no try may follow the one that is under way.")
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint("destination", "key", name="one_delivery_for_each_key")]

    def __str__(self) -> str:
        return f"delivery {self.pk}"

    @property
    def is_failing(self) -> bool:
        return bool(self.cause) and self.state != self.State.WITHDRAWN


class UndeliveredEmail(models.Model):
    """An email that is no longer tried, with the job that would send it again."""

    OWNER: ClassVar[str] = gate.STAFF_ONLY

    to = models.TextField()
    subject = models.TextField()
    cause = models.TextField()
    written_at = models.DateTimeField()
    given_up_at = models.DateTimeField()
    discarded_at = models.DateTimeField(null=True)
    job_kind = models.CharField(max_length=64)
    job_key = models.CharField(max_length=64)
    job_payload = models.JSONField()

    def __str__(self) -> str:
        return f"Email to {self.to}: {self.subject}"
