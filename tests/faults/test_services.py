"""Faults on Postgres and Redis. A lock that the test holds stops a process just where the fault must strike."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from redis import Redis

from portal.jobs.queue import INTERRUPTED
from tests.faults import stack
from tests.faults.stack import PATIENCE
from tests.faults.workload import Plant
from tests.support.services import wait_for

pytestmark = pytest.mark.slow
QUEUE = "touchline:calculation"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with stack.on_services(tmp_path_factory.mktemp("faults")) as portal:
        yield portal, portal.undisturbed()


@pytest.fixture
def portal(running):
    portal, _ = running
    for server in (portal.postgres, portal.redis):
        if server.process.poll() is not None:  # a test has failed before this one
            server.start()
    for name in {"web", "worker1", "worker2"} - portal.processes.keys():
        portal.start(name)
    portal.wait_for_web()
    return portal


@pytest.fixture
def plant(portal, request):
    """With its resource and tag stored."""
    plant = Plant(f"PLANT-{request.session.items.index(request.node)}")
    portal.post(plant.posts("resources", "tags"))
    return plant


@pytest.fixture
def recovers(portal, plant, running):
    def check(but=0):
        portal.settle(but)
        portal.check(plant, running[1])
        portal.check_nothing_is_doubled()

    return check


@pytest.fixture
def pool():
    with ThreadPoolExecutor(16) as pool:
        yield pool


def broker(portal):
    return Redis.from_url(portal.redis.url)


@contextmanager
def unheard(portal):
    """Messages stay in Redis. A paused worker's last request for one must first time out."""
    with portal.paused(*portal.workers), broker(portal) as redis:
        wait_for(lambda: not redis.info("clients")["blocked_clients"], "the workers' requests to lapse", PATIENCE)
        yield


def metered(portal, plant):
    portal.post(plant.posts("meter"))
    portal.settle()


def halfway_through_a_job(portal):
    """The name of the worker that has made a charge, and waits to store its version."""
    return wait_for(lambda: portal.uncommitted("charges_charge"), "a worker to be mid-job", PATIENCE)[0]


def add_job(portal, kind, key, payload):
    """At the head of the queue."""
    return portal.sql(
        "INSERT INTO jobs_job (kind, key, payload, created_at, due_at, attempts, error) "
        "VALUES (%s, %s, %s, now(), now() - interval '1 hour', 0, '') RETURNING id",
        kind,
        key,
        payload,
    )[0][0]


def test_a_worker_that_is_killed_mid_job_leaves_its_work_to_another(portal, plant, recovers):
    metered(portal, plant)
    with portal.barring("charges_version"):
        portal.post(plant.posts("orders"))
        portal.kill(halfway_through_a_job(portal))
    recovers()


def test_an_import_that_is_killed_halfway_stores_nothing_and_can_be_sent_again(portal, plant, recovers, pool):
    portal.post([*plant.posts("orders"), ("meter", plant.meter[:100])])
    portal.settle()
    with portal.barring("jobs_job"):
        answer = pool.submit(portal.offer, "meter", plant.meter[100:])
        portal.wait_until_blocked("web")
        assert portal.uncommitted("records_readingblock") == ["web"]
        portal.kill("web")
        assert answer.result() is None
    portal.start("web")
    portal.wait_for_web()
    assert len(portal.readings(plant)) == 100
    portal.post([("meter", plant.meter[100:])])
    recovers()


def test_flushing_redis_with_messages_waiting_and_again_mid_job_loses_no_work(portal, plant, recovers):
    metered(portal, plant)
    with portal.barring("charges_version"), broker(portal) as redis:
        with unheard(portal):
            portal.post(plant.posts("orders"))
            assert redis.llen(QUEUE)
            assert portal.jobs()
            redis.flushall()
        halfway_through_a_job(portal)
        redis.flushall()
    recovers()


def test_a_crash_of_postgres_mid_job_and_mid_import_loses_nothing_acknowledged(portal, plant, recovers, pool):
    def many_reads():
        return set(pool.map(lambda _: portal.status("GET", "/api/v1/charges/"), range(32)))

    other = Plant(f"{plant.name}-OTHER")
    portal.post(other.posts("resources"))
    metered(portal, plant)
    assert many_reads() == {200}  # so that each of the web process's threads has a connection to lose
    with portal.barring("charges_version"), portal.barring("records_readingblock"):
        answer = pool.submit(portal.offer, "meter", other.meter)
        portal.wait_until_blocked("web")
        portal.post(plant.posts("orders"))
        halfway_through_a_job(portal)
        portal.postgres.stop()
    assert answer.result() == 503
    refused = portal.request("POST", "/api/v1/ingest/meter/", "feed", json=other.meter)
    assert (refused.status_code, refused.headers["Retry-After"], refused.json()["problems"]) == (503, "5", [])
    assert portal.status("GET", "/charges/", cookies={"touchline_session": "a" * 32}) == 503

    portal.postgres.start()
    assert "automatic recovery in progress" in portal.postgres.log.read_text()
    assert many_reads() == {200}
    assert portal.readings(other) == []
    recovers()
    assert [process.poll() for process in portal.processes.values()] == [None] * 3


def test_a_task_that_is_delivered_again_mid_job_and_a_job_that_is_repeated_double_nothing(portal, plant, recovers):
    metered(portal, plant)
    with portal.barring("charges_version"), broker(portal) as redis:
        with unheard(portal):
            portal.post(plant.posts("orders"))
            message = redis.lindex(QUEUE, 0)
            jobs = portal.sql("SELECT kind, key, payload::text FROM jobs_job WHERE kind = 'ftc.assess'")
            redis.lpush(QUEUE, message)
        assert json.loads(message)["headers"]["task"] == "portal.jobs.tasks.run_due"
        halfway_through_a_job(portal)
        redis.lpush(QUEUE, message)
    recovers()

    versions = portal.sql("SELECT count(*) FROM charges_version")
    for job in jobs * 2:
        add_job(portal, *job)
    with broker(portal) as redis:
        redis.lpush(QUEUE, message)
    recovers()
    assert portal.sql("SELECT count(*) FROM charges_version") == versions


def test_two_feeds_that_write_one_block_at_once_both_keep_their_readings(portal, plant, recovers, pool):
    portal.post([*plant.posts("orders"), ("meter", plant.meter[::3])])
    portal.settle()
    with portal.barring("records_readingblock"):
        answers = [pool.submit(portal.offer, "meter", plant.meter[first::3]) for first in (1, 2)]
        portal.wait_until_blocked("web", 2)
    assert [each.result() for each in answers] == [200, 200]
    recovers()


def test_two_workers_on_one_resource_make_each_charge_once(portal, plant, recovers):
    metered(portal, plant)
    with portal.barring("charges_version"):
        with portal.paused(*portal.workers):
            portal.post(plant.posts("orders"))
            # Another job for the same orders, and both ahead of any other.
            add_job(portal, *portal.sql("SELECT kind, key, payload::text FROM jobs_job WHERE kind = 'ftc.assess'")[0])
            portal.sql("UPDATE jobs_job SET due_at = now() - interval '1 hour' WHERE kind = 'ftc.assess'")
        assert portal.wait_until_blocked("worker", 2) == ["worker1", "worker2"]
    recovers()


def test_posts_and_work_go_on_when_redis_stops_mid_job_and_the_workers_return_to_it(portal, plant, recovers):
    def listening():
        return sum(client["cmd"] == "brpop" for client in redis.client_list()) == len(portal.workers)

    portal.post([("meter", plant.meter[:100])])  # which ends inside the first order
    portal.settle()
    with portal.barring("charges_version"):
        portal.post(plant.posts("orders"))
        halfway_through_a_job(portal)
        portal.redis.stop()
    portal.settle()
    portal.post([("meter", plant.meter[100:])])  # no message can tell a worker of this
    recovers()
    portal.redis.start()
    with broker(portal) as redis:
        wait_for(listening, "the workers to listen again", PATIENCE)


def test_a_job_that_always_fails_blocks_no_other(portal, plant, recovers):
    (resource,) = portal.sql("SELECT id::text FROM records_resource WHERE name = %s", plant.name)[0]
    bad = add_job(portal, "ftc.assess", resource, '"nonsense"')
    try:
        wait_for(lambda: portal.sql("SELECT 1 FROM jobs_job WHERE error LIKE 'TypeError%%'"), "its error", PATIENCE)
        with portal.paused(*portal.workers):
            portal.post(plant.posts("meter", "orders"))
            portal.sql("UPDATE jobs_job SET due_at = now() - interval '1 hour' WHERE id = %s", bad)  # first again
        recovers(but=1)
        assert portal.sql("SELECT id FROM jobs_job WHERE attempts > 1") == [(bad,)]
    finally:
        portal.sql("DELETE FROM jobs_job WHERE id = %s", bad)


def test_a_job_that_kills_the_only_worker_each_time_blocks_no_other(portal, plant, recovers):
    """The job waits for a row that the test holds, and whichever worker reaches that row is killed."""

    def kill_whoever_takes_it():
        for name in portal.blocked("worker"):
            portal.kill(name)
            deaths.append(name)
            portal.sql(
                "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE application_name = %s", name
            )
            portal.start(name)
        return len(deaths) >= 2 and portal.jobs() == 1

    deaths = []
    portal.kill("worker2")
    portal.settle()
    with portal.holding("SELECT 1 FROM records_resource WHERE name = 'CALM-0' FOR UPDATE"):
        with portal.paused("worker1"):
            (calm,) = portal.sql("SELECT id::text FROM records_resource WHERE name = 'CALM-0'")[0]
            add_job(portal, "ftc.assess", calm, '{"spans": [], "tables": []}')
            portal.post(plant.posts("meter", "orders"))
        wait_for(kill_whoever_takes_it, "the other jobs", PATIENCE)
        recovers(but=1)
        assert portal.sql("SELECT key, error FROM jobs_job WHERE attempts > 0") == [(calm, INTERRUPTED)]
    portal.sql("UPDATE jobs_job SET due_at = now() WHERE attempts > 0")
    portal.settle()
