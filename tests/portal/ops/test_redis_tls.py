"""Each of the portal's Redis clients, against a private Redis that speaks only TLS."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from portal.config import redis_url
from tests.support import services, tls
from tests.support.cases import ROOT

pytestmark = [pytest.mark.once, pytest.mark.slow]

# In a process of its own, because Celery reads its address once. It prints which clients got through.
CLIENTS = """
import asyncio, json, django
django.setup()
from django.conf import settings
from portal import throttle
from portal.celery import app
from portal.live import pulse
from portal.ops import queries

async def listen():
    heard = asyncio.Event()
    task = asyncio.create_task(pulse._subscribe(lambda topics: heard.set()))
    await asyncio.wait([task, asyncio.create_task(heard.wait())], return_when=asyncio.FIRST_COMPLETED)
    return heard.is_set()

def works(client):
    try:
        return bool(client())
    except Exception as error:
        assert "CERTIFICATE_VERIFY_FAILED" in str(error), error
        return False

print(json.dumps({name: works(client) for name, client in {
    "celery sending": lambda: app.connection_for_write().ensure_connection(max_retries=0),
    "celery receiving": lambda: app.connection_for_read().ensure_connection(max_retries=0),
    "rate limit": lambda: throttle._counter(settings.REDIS_URL).add("key", 1),
    "status": queries.redis_answers,
    "live sending": lambda: pulse._client().ping(),
    "live listening": lambda: asyncio.run(listen()),
}.items()}))
"""


@pytest.mark.parametrize(
    ("name", "trusted", "connects"),
    [("127.0.0.1", True, True), ("127.0.0.1", False, False), ("other.test", True, False)],
)
def test_every_client_checks_the_certificate_and_the_name(tmp_path, name, trusted, connects):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not on the PATH.")
    authority = tls.Authority(tmp_path / "the authority.pem")
    with services.redis_server(authority.issue(name)) as server:
        url = server.url + (f"?ssl_ca_certs={authority.path}" if trusted else "")
        env = os.environ | {"DJANGO_SETTINGS_MODULE": "portal.settings", "REDIS_URL": url}
        done = subprocess.run([sys.executable, "-c", CLIENTS], cwd=ROOT, env=env, capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr.decode()
    found = json.loads(done.stdout)
    assert found == dict.fromkeys(found, connects)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("http://host", "must look like"),
        ("rediss://host:port", "must look like"),
        ("redis://host?ssl_cert_reqs=required", "must begin with rediss"),
        ("rediss://host?ssl_cert_reqs=require", "ssl_cert_reqs must be"),
        ("rediss://host?ssl_check_hostname=0", "ssl_check_hostname must be"),
        ("rediss://host?ssl_ca_certs=absent.pem", "absent.pem. cannot be read"),
    ],
)
def test_a_url_that_would_be_misread_stops_the_start(url, cause):
    with pytest.raises(SystemExit, match=cause):
        redis_url.checked(url)


def test_celerys_spelling_is_taken():
    assert redis_url.checked("rediss://h/0?ssl_cert_reqs=CERT_REQUIRED") == redis_url.checked("rediss://h/0")


@pytest.mark.parametrize(
    ("query", "warned"), [("", False), ("?ssl_cert_reqs=none", True), ("?ssl_check_hostname=False", True)]
)
def test_staff_are_told_when_a_check_is_turned_off(people, settings, query, warned):
    settings.REDIS_URL = redis_url.checked(f"rediss://127.0.0.1:{services.free_port()}/0{query}")
    assert ("turns off a check" in people.staff.client.get("/status/").text) == warned
