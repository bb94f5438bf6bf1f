from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection, transaction

from portal.accounts.models import Customer
from portal.celery import app
from portal.config import tracing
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
            return connection.default_channel.queue_purge(queue.CALCULATION)

    take_messages()
    with transaction.atomic():
        queue.add("test", {"a": 1}, NOW)
        assert take_messages() == 0
    assert take_messages() == 1


def elsewhere(function):
    """On another connection, as another process would be."""

    def call():
        try:
            return function()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(call).result()


@pytest.mark.django_db(transaction=True)
def test_a_job_in_hand_is_neither_taken_nor_retried_however_long_it_runs(monkeypatch):
    later, seen = NOW + timedelta(days=1), []

    def slow(job, now):
        seen.append((queue.run_due(lambda: later), elsewhere(lambda: queue.retry(job.pk, later))))

    monkeypatch.setitem(queue._handlers, "slow", slow)
    monkeypatch.setattr(queue, "_unlocked", {"slow"})
    queue.add("slow", {"": 1}, NOW)
    Job.objects.update(error="once before")
    assert queue.run_due(lambda: NOW) == 1
    assert seen == [(0, False)]


@pytest.mark.django_db
def test_only_a_failed_job_can_be_retried_and_it_is_then_due_at_once(handler):
    queue.add("test", {"bad": "fail"}, NOW)
    pk = Job.objects.get().pk
    assert not queue.retry(pk, NOW)
    queue.run_due(lambda: NOW)
    assert queue.failed().update(payload="succeed") == 1
    assert queue.retry(pk, NOW)
    assert queue.run_due(lambda: NOW) == 1
    assert not queue.retry(pk, NOW)


@pytest.mark.django_db
def test_a_job_runs_under_the_id_of_the_request_that_caused_it(monkeypatch):
    seen = []
    monkeypatch.setitem(queue._handlers, "test", lambda job, now: seen.append(tracing.request_id.get()))
    with tracing.working_for("abc123", ""):
        queue.add("test", {"": 1}, NOW)
    queue.run_due(lambda: NOW)
    assert seen == ["abc123"]


@pytest.mark.django_db
def test_a_broker_that_does_not_answer_is_not_asked_again_at_each_post(monkeypatch, caplog):
    def refuse():
        raise TimeoutError("no answer")

    monkeypatch.setattr(queue, "_broker_rests_until", 0.0)
    monkeypatch.setattr(queue, "BROKER_REST_SECONDS", 3600)
    monkeypatch.setattr(app, "connection_for_write", refuse)
    queue.wake()
    queue.wake()
    assert caplog.text.count("No worker could be woken") == 1
