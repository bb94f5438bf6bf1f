"""Whether this process is alive, and whether it is ready. Redis is no part of either: the portal works without it."""

import logging
import os

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor
from django.http import HttpRequest, HttpResponse

from portal.config import disk
from portal.jobs.models import Job

logger = logging.getLogger(__name__)

_migrated = False  # the check is slow, and once true it stays true


def not_ready() -> str:
    """Return why requests cannot be served, or nothing if they can."""
    global _migrated
    try:
        Job.objects.exists()
        if not _migrated:
            executor = MigrationExecutor(connection)
            _migrated = not executor.migration_plan(executor.loader.graph.leaf_nodes())
    except Error as error:
        logger.warning("The database is not ready: %s", error)
        return "The database is not ready."
    if not _migrated:
        return "The database's tables need upgrading."
    if not os.access(settings.HOME, os.W_OK):
        return "The data folder cannot be written."
    if not disk.has_room():
        return "The data folder's disk is full."
    return ""


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    if cause := not_ready():
        return HttpResponse(f"{cause}\n", "text/plain", status=503)
    return HttpResponse("ok\n", "text/plain")


@login_not_required
def livez(request: HttpRequest) -> HttpResponse:
    """Say that the process is alive. This ignores the database, which restarting the process would not mend."""
    return HttpResponse("ok\n", "text/plain")
