"""Feeds post without a pause while faults strike at random. Run it with ./test --soak.

Each fault waits until jobs are owed. The seed fixes the data, each plant's order of posts and the sequence of faults,
but not where a fault finds a process.
"""

import argparse
import itertools
import random
import shutil
import signal
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
from redis import Redis

from tests.faults import stack
from tests.faults.workload import Plant
from tests.support.services import wait_for

KINDS_OF_PLANT, FEEDS = 3, 3


def kill_a_worker(portal, chance):
    portal.kill(name := chance.choice(sorted(portal.workers)))
    portal.start(name)


def kill_the_web_process(portal, chance):
    portal.kill("web")
    portal.start("web")
    portal.wait_for_web()


def crash_postgres(portal, chance):
    portal.postgres.stop()
    time.sleep(chance.uniform(0, 2))
    portal.postgres.start()


def stop_redis(portal, chance):
    portal.redis.stop()
    time.sleep(chance.uniform(0, 6))
    portal.redis.start()


def freeze_redis(portal, chance):
    """It takes connections and answers none, as when its network fails."""
    portal.redis.process.send_signal(signal.SIGSTOP)
    time.sleep(chance.uniform(0, 8))
    portal.redis.process.send_signal(signal.SIGCONT)


def flush_redis(portal, chance):
    with Redis.from_url(portal.redis.url) as redis:
        redis.flushall()


def repeat_the_waiting_jobs(portal, chance):
    portal.sql(
        "INSERT INTO jobs_job (kind, key, payload, created_at, due_at, attempts, error) "
        "SELECT kind, key, payload, created_at, due_at, 0, '' FROM jobs_job LIMIT 20"
    )


FAULTS = [kill_a_worker, kill_the_web_process, crash_postgres, repeat_the_waiting_jobs]
FAULTS += [stop_redis, freeze_redis, flush_redis]


class Feeds:
    """Several feeds share each plant's posts. A post is sent until it is acknowledged, and never after that."""

    def __init__(self, portal, seed, most):
        self.portal, self.chance, self.most = portal, random.Random(f"feeds {seed}"), most
        self.plants, self.answers = [], []
        self.finish, self.abandon = threading.Event(), threading.Event()

    def run(self):
        with ThreadPoolExecutor(FEEDS) as pool:
            while len(self.plants) < self.most and not self.finish.is_set():
                plant = Plant(f"SOAK-{len(self.plants)}", self.chance.randrange(KINDS_OF_PLANT))
                posts = [("meter", plant.meter[first::6]) for first in range(6)]  # all in one block
                posts += [*plant.posts("tags"), *(("orders", [order]) for order in plant.orders)]
                self.chance.shuffle(posts)
                self._send(*plant.posts("resources"))
                list(pool.map(self._send, posts))
                self.plants.append(plant)
                while self._backlog() > 60 and not self.finish.wait(0.2):  # or the end would have no bound
                    pass

    def _backlog(self):
        try:
            return self.portal.jobs()
        except psycopg.OperationalError:
            return 0

    def _send(self, post):
        while not self.abandon.is_set():
            self.answers.append(status := self.portal.offer(*post))
            if status == 200:
                return
            assert status in (None, 503), f"a post of {post[0]} was answered with {status}"
            time.sleep(0.3)
        raise TimeoutError("a post was never acknowledged")


def soak(portal, seed, seconds, most_faults, most_plants):
    undisturbed = [portal.undisturbed(kind) for kind in range(KINDS_OF_PLANT)]
    chance, feeds, struck = random.Random(seed), Feeds(portal, seed, most_plants), Counter()
    # In shuffled rounds, so that even a short run has every kind.
    faults = itertools.chain.from_iterable(chance.sample(FAULTS, len(FAULTS)) for _ in itertools.count())
    started = time.monotonic()
    with ThreadPoolExecutor(1) as pool:
        feeding = pool.submit(feeds.run)
        try:
            for fault in itertools.islice(faults, most_faults):
                time.sleep(chance.uniform(0.5, 4))
                wait_for(lambda: feeding.done() or portal.jobs(), "work for the fault to strike", stack.PATIENCE)
                if feeding.done() or time.monotonic() - started > seconds:
                    break
                struck[name := fault.__name__.replace("_", " ")] += 1
                print(f"{time.monotonic() - started:5.0f} s  {name}", flush=True)
                fault(portal, chance)
            feeds.finish.set()
            feeding.result(stack.PATIENCE)
        finally:
            feeds.finish.set()
            feeds.abandon.set()
    ended = time.monotonic()
    portal.settle()
    caught_up = time.monotonic() - ended
    for plant in feeds.plants:
        portal.check(plant, undisturbed[plant.seed])
    portal.check_nothing_is_doubled()
    assert all(process.poll() is None for process in portal.processes.values()), "a process ended by itself"

    answers = Counter(feeds.answers)
    print(f"\nSeed {seed}: {struck.total()} faults in {ended - started:.0f} s.")
    print(*(f"{count:6}  {name}" for name, count in sorted(struck.items())), sep="\n")
    print(f"Posts: {answers[200]:,} acknowledged, {answers[503]:,} told to try again, {answers[None]:,} unanswered.")
    print(f"The workers caught up {caught_up:.0f} s after the last post.")
    readings = sum(len(plant.meter) for plant in feeds.plants)
    charges = sum(len(undisturbed[plant.seed]) for plant in feeds.plants)
    print(f"All {readings:,} readings of {len(feeds.plants)} plants are stored.")
    print(f"All {charges:,} charges equal an undisturbed run's, and none is doubled.")


def main(arguments):
    parser = argparse.ArgumentParser("./test --soak", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--minutes", type=float, default=10, help="the longest that faults go on (10)")
    parser.add_argument("--faults", type=int, default=500, help="the most faults (500)")
    parser.add_argument("--plants", type=int, default=1000, help="the most plants (1000)")
    given, home = parser.parse_args(arguments), Path(tempfile.mkdtemp(prefix="touchline-soak-"))
    print(f"The logs are in {home}, which is kept if this fails.", flush=True)
    with stack.on_services(home) as portal:
        soak(portal, given.seed, given.minutes * 60, given.faults, given.plants)
    shutil.rmtree(home)
    return 0
