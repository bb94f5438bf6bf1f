"""The scheduler, which wakes a worker when no request does."""

from celery.beat import Scheduler, Service

from portal.celery import app


def scheduler() -> Service:
    # Celery's usual scheduler would keep files in the current folder.
    return Service(app, max_interval=1, scheduler_cls=Scheduler)
