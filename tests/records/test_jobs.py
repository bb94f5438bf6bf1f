from datetime import timedelta

import pytest
from django.db import transaction

from portal.accounts.models import Customer
from portal.celery import app
from portal.jobs import queue
from portal.jobs.models import Job
from tests.support.make import NOW


@pytest.fixture
def handler(monkeypatch):
    def add_customer(job, now):
        Customer.objects.create(name=job.key)
        if job.payload == "fail":
            raise RuntimeError("no luck")

    monkeypatch.setitem(queue._handlers, "test", add_customer)


@pytest.mark.django_db
def test_a_failing_job_leaves_nothing_blocks_no_other_and_is_tried_again_later(handler):
    queue.add("test", {"bad": "fail", "good": "succeed"}, NOW)
    assert queue.run_due(lambda: NOW) == 1
    assert [customer.name for customer in Customer.objects.all()] == ["good"]
    assert "no luck" in Job.objects.get().error

    Job.objects.update(payload="succeed")
    assert queue.run_due(lambda: NOW + timedelta(seconds=4)) == 0
    assert queue.run_due(lambda: NOW + timedelta(seconds=5)) == 1
    assert not Job.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_a_worker_is_woken_through_the_broker_only_once_the_job_is_committed():
    def take_messages():
        with app.connection_for_read() as connection:
            return connection.default_channel.queue_purge("celery")

    take_messages()
    with transaction.atomic():
        queue.add("test", {"a": 1}, NOW)
        assert take_messages() == 0
    assert take_messages() == 1
