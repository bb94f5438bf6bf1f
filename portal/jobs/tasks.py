"""The one Celery task. It serves as the wake-up and as the sweeper, and is harmless to lose or to repeat."""

from django.utils import timezone

from portal.celery import app
from portal.jobs import queue


@app.task
def run_due() -> None:
    queue.sweep(timezone.now())
    queue.run_due()
