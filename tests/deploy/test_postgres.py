"""What whoever runs the portal is told when Postgres will not let it work."""

import subprocess
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.support import services
from tests.support.installation import MANAGE, Installation
from tests.support.services import free_port, wait_for

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def server():
    with services.postgres() as url:
        administer(url.rpartition("/")[0] + "/postgres", "CREATE ROLE portal LOGIN PASSWORD 'secret'")
        yield url


def administer(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(statement)


def as_portal(url, home):
    return Installation(home, f"postgres://portal:secret@127.0.0.1:{urlsplit(url).port}{urlsplit(url).path}")


def refusal(portal):
    done = subprocess.run([*MANAGE, "runjobs"], env=portal.env, capture_output=True, text=True, timeout=120)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    return done.stderr


@pytest.mark.parametrize(
    ("setup", "cause"),
    [
        ("REVOKE ALL ON SCHEMA public FROM PUBLIC", "no schema has been selected"),
        ("CREATE TABLE django_migrations (id int, app text, name text, applied date)", "denied for table"),
    ],
)
def test_a_missing_permission_is_named_with_no_traceback(server, tmp_path, setup, cause):
    url = services.new_database(server)
    administer(url, setup)
    assert cause in refusal(as_portal(url, tmp_path))


def test_the_advice_mends_a_missing_permission_and_too_many_web_processes_get_a_warning(server, tmp_path):
    url = services.new_database(server)
    administer(url, "REVOKE CREATE ON SCHEMA public FROM PUBLIC")  # as it is from Postgres 15 on
    portal = as_portal(url, tmp_path)
    (advice,) = (line for line in refusal(portal).splitlines() if "GRANT" in line)
    administer(url, advice)

    administer(url, "ALTER ROLE portal CONNECTION LIMIT 30")
    log, env = tmp_path / "web.log", portal.env | {"WEB_PROCESSES": "2", "PORT": str(free_port()), "LOG_LEVEL": "info"}
    with log.open("w") as output, subprocess.Popen([*MANAGE, "web"], env=env, stderr=output) as web:
        try:
            wait_for(lambda: "Listening" in log.read_text() or web.poll() is not None, "the web server", 180)
        finally:
            web.terminate()
    assert "can need 42 connections, and Postgres allows 30" in log.read_text()
    assert "lower WEB_PROCESSES to 1" in log.read_text()
