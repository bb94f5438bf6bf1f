"""CI's sharing of tests between its runs loses none."""

import re
import subprocess
import sys

import pytest

from tests.support.cases import ROOT

pytestmark = pytest.mark.slow
TESTS = """
import os
import pytest
from tests.support import browser

@pytest.fixture
def db(): pass

@pytest.fixture
def people(db): pass

def test_stored(people): assert browser.audited_elsewhere == bool(os.environ["TOUCHLINE_TEST_DATABASE_URL"])

def test_pure(): assert False

def test_hidden(request): request.getfixturevalue("db")

@pytest.mark.once
def test_own_services(db): assert not browser.audited_elsewhere

@pytest.mark.django_db(transaction=True)
def test_commits(): pass
"""


def test_a_database_test_runs_in_both_halves_and_any_other_in_one(tmp_path):
    def half(database, *more):
        command = [sys.executable, "-m", "pytest", "-v", "-p", "tests.halves", "--share-in=taken", *more]
        env = {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "TOUCHLINE_TEST_DATABASE_URL": database}
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        return done.returncode, dict(re.findall(r"::test_(\w+) (PASSED|FAILED)", done.stdout))

    (tmp_path / "test_sample.py").write_text(TESTS)
    (tmp_path / "system").mkdir()
    (tmp_path / "system/test_served.py").write_text("import pytest\n@pytest.mark.django_db\ndef test_served(): pass")
    (tmp_path / "taken").mkdir()
    everything = {"stored": "PASSED", "pure": "FAILED", "hidden": "FAILED", "own_services": "PASSED"}
    not_for_a_spare = {"served": "PASSED", "commits": "PASSED"}
    assert half("postgres") == (1, everything | not_for_a_spare)
    assert half("", "--spare") == (0, {"stored": "PASSED"})
    assert half("") == (0, not_for_a_spare)
    assert half("postgres", "--spare") == (0, {})
