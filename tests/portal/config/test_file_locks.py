"""The locks that stand in for Postgres's on SQLite."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from portal.config import database
from tests.support.cases import ROOT

HOLDER = """
import pathlib, sys
from django.conf import settings
from portal.config import database

settings.configure(HOME=pathlib.Path(sys.argv[1]))
with database._file("a", wait=True) as taken:
    print(taken, flush=True)
    sys.stdin.read()
"""


@pytest.fixture(autouse=True)
def _home(settings, tmp_path):
    settings.HOME = tmp_path


def test_a_lock_dies_with_its_holder_and_leaves_no_file(tmp_path):
    command = [sys.executable, "-c", HOLDER, tmp_path]
    with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == b"True\n"
        for _ in range(2):  # a refusal leaves the holder's file alone
            with database._file("a", wait=False) as taken:
                assert not taken
        holder.kill()
    with database._file("a", wait=False) as taken:
        assert taken
    assert list(tmp_path.iterdir()) == []


def test_a_lock_has_one_holder_although_each_removes_its_file(tmp_path):
    holders = []

    def hold(number):
        with database._file("a", wait=True):
            holders.append(number)
            time.sleep(0.001)
            seen = list(holders)
            holders.remove(number)
        return seen

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(hold, range(100))) == [[number] for number in range(100)]
    assert list(tmp_path.iterdir()) == []
