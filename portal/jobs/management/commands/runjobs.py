from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone

from portal.config import database
from portal.jobs import queue
from portal.jobs.models import Job


class Command(BaseCommand):
    help = "Do all the waiting work in this process, without waiting for a worker or for a retry."

    def handle(self, *args: Any, **options: Any) -> None:
        database.prepare()
        queue.sweep(timezone.now())
        Job.objects.update(due_at=timezone.now())
        self.stdout.write(f"Jobs done: {queue.run_due()}")
        if failed := Job.objects.exclude(error=""):
            raise CommandError("\n".join(f"{job} failed: {job.error}" for job in failed))
