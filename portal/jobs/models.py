from django.db import models


class Job(models.Model):
    """Work that is owed. The row commits with the data that caused it, and is deleted with the work's result."""

    kind = models.CharField(max_length=64)
    key = models.CharField(max_length=64, blank=True, help_text="What the job is about, such as a resource's id.")
    payload = models.JSONField()
    created_at = models.DateTimeField()
    due_at = models.DateTimeField(db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)
    request_id = models.CharField(max_length=32, blank=True, default="", db_default="", help_text="Of what caused it.")

    def __str__(self) -> str:
        return f"job {self.pk} ({self.kind} {self.key})"
