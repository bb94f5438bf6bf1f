from typing import ClassVar

from django.db import models

from portal.accounts import gate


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
