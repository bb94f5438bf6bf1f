"""The Celery application."""

import os
from typing import Any

from celery import Celery
from celery.signals import setup_logging

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("touchline", include=["portal.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")


@setup_logging.connect
def _keep_our_logging(**kwargs: Any) -> None:
    """Celery sets up levels and handlers of its own, unless this signal has a receiver."""
