"""A pytest plugin that shares the tests out among CI's runs. Half of those use SQLite, and half use Postgres.

A test that uses the suite's database runs once in each half, and any other test runs once in all. A run takes one
batch of tests at a time, and claims it by making a file in a shared folder, so the runs end together.
"""

import os
import re
from enum import IntEnum, auto
from functools import cache
from itertools import chain, pairwise
from pathlib import Path

import pytest

from tests.support import browser

DATABASE_FIXTURES = {"db", "transactional_db", "django_db_setup", "site"}
OWN_SERVICES = {"deploy", "faults"}
WITH_SERVERS = {*OWN_SERVICES, "system", "benchmarks"}


class Stage(IntEnum):
    """The order of the batches. Tests that commit follow those that roll back, as pytest-django arranges them."""

    SERVERS_ON_BOTH = auto()
    SERVERS_ON_ONE = auto()
    ROLLS_BACK = auto()
    COMMITS = auto()
    REST = auto()


def pytest_addoption(parser):
    parser.addoption("--share-in", type=Path, required=True, help="an empty folder, the same for every run")
    parser.addoption("--spare", action="store_true", help="take only tests that can bear a low priority")


@cache
def _hands_on_the_database(path):
    """Say whether the file passes the database to a process that it starts."""
    return any(name in path.read_text() for name in ("Site(", "environment(", "portal.worker("))


def _runs_once(item):
    return bool(item.get_closest_marker("once")) or item.path.parent.name in OWN_SERVICES


def needs_both(item):
    uses = item.get_closest_marker("django_db") or DATABASE_FIXTURES.intersection(item.fixturenames)
    return bool(uses or _hands_on_the_database(item.path)) and not _runs_once(item)


def _stage(item):
    marks = item.iter_markers("django_db")
    if "transactional_db" in item.fixturenames or any(mark.kwargs.get("transaction") for mark in marks):
        return Stage.COMMITS
    if item.path.parent.name in WITH_SERVERS:
        return Stage.SERVERS_ON_BOTH if needs_both(item) else Stage.SERVERS_ON_ONE
    return Stage.ROLLS_BACK if needs_both(item) else Stage.REST


def _taken(items, half, options):
    """Yield the tests of each batch that this run is the first to claim."""
    batches = {}
    for item in sorted(items, key=_stage):
        if not options.spare or _stage(item) in (Stage.ROLLS_BACK, Stage.REST):
            name = f"{half if needs_both(item) else 'either'} {_stage(item).name} {item.nodeid.partition('::')[0]}"
            batches.setdefault(re.sub(r"\W", "-", name), []).append(item)
    for name, batch in batches.items():
        try:
            (options.share_in / name).touch(exist_ok=False)
        except FileExistsError:
            continue
        yield from batch


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield
    # getfixturevalue hides a fixture until the test runs.
    if DATABASE_FIXTURES.intersection(item._request.fixturenames) and not (needs_both(item) or _runs_once(item)):
        pytest.fail("This test asks for the database only as it runs, so CI would try one. Mark it django_db.")
    return result


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session):
    if session.testsfailed or session.config.option.collectonly:
        return None  # pytest's own loop reports these
    half = "postgres" if os.environ.get("TOUCHLINE_TEST_DATABASE_URL") else "sqlite"
    for item, following in pairwise(chain(_taken(session.items, half, session.config.option), [None])):
        browser.audited_elsewhere = half == "postgres" and needs_both(item)
        item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
        if session.shouldfail or session.shouldstop:
            break
    return True
