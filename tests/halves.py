"""A pytest plugin for CI's two runs, one on each database. What cannot tell them apart runs in only one.

Each run first does the tests that use its database. Then both take the other files from one list, so they end together.
"""

import os
from functools import cache
from itertools import chain, pairwise
from pathlib import Path

import pytest

from tests.support import browser

DATABASE_FIXTURES = {"db", "transactional_db", "django_db_setup", "site"}
OWN_SERVICES = {"deploy", "faults"}


def pytest_addoption(parser):
    parser.addoption("--share-in", type=Path, required=True, help="an empty folder, the same for both runs")


@cache
def _hands_on_the_database(path):
    """Through the environment, to a process that the file starts."""
    return any(name in path.read_text() for name in ("Site(", "environment(", "portal.worker("))


def _has_own_services(item):
    return bool(item.get_closest_marker("once")) or item.path.parent.name in OWN_SERVICES


def needs_both(item):
    uses = item.get_closest_marker("django_db") or DATABASE_FIXTURES.intersection(item.fixturenames)
    return bool(uses or _hands_on_the_database(item.path)) and not _has_own_services(item)


def _taken(items, folder):
    files = {}
    for item in sorted(items, key=lambda item: not _has_own_services(item)):  # the slow ones first
        files.setdefault(item.nodeid.partition("::")[0], []).append(item)
    for name, its in files.items():
        try:
            (folder / name.replace("/", "_").replace(".", "_")).touch(exist_ok=False)
        except FileExistsError:
            continue
        yield from its


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield
    # getfixturevalue hides a fixture until the test runs.
    if DATABASE_FIXTURES.intersection(item._request.fixturenames) and not (needs_both(item) or _has_own_services(item)):
        pytest.fail("This test asks for the database only as it runs, so CI would try one. Mark it django_db.")
    return result


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session):
    if session.testsfailed or session.config.option.collectonly:
        return None  # pytest's own loop reports these
    others = _taken([item for item in session.items if not needs_both(item)], session.config.option.share_in)
    for item, following in pairwise(chain(filter(needs_both, session.items), others, [None])):
        browser.audited_elsewhere = bool(os.environ.get("TOUCHLINE_TEST_DATABASE_URL")) and needs_both(item)
        item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
        if session.shouldfail or session.shouldstop:
            break
    return True
