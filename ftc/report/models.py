from django.db import models

from portal.accounts.models import User


class Subscription(models.Model):
    """A person's wish to be emailed each month's report."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="+")
    due_at = models.DateTimeField(help_text="When the next one is sent.")

    def __str__(self) -> str:
        return f"the monthly report for {self.user}"
