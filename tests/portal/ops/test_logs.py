import io
import json
import logging

import pytest
from django.http import HttpResponse
from django.test import Client
from django.urls import include, path
from django.utils import timezone

from portal.jobs import queue
from portal.ops import logs

SECRET = "Zq81-xYz"


def failing(request, secret):
    raise ValueError(f"cannot follow {request.path}")


def queueing(request):
    queue.add("test.logged", {"": {}}, timezone.now(), timezone.now())
    return HttpResponse()


urlpatterns = [path("link/<secret>/", failing), path("queue/", queueing), path("", include("portal.urls"))]
pytestmark = pytest.mark.urls(__name__)


@pytest.fixture
def lines(caplog):
    caplog.set_level(logging.INFO, "portal")
    handler = logging.StreamHandler(output := io.StringIO())
    handler.setFormatter(logs.Json())
    logging.root.addHandler(handler)
    yield lambda: [json.loads(line) for line in output.getvalue().splitlines()]
    logging.root.removeHandler(handler)


def test_a_request_is_logged_under_the_id_that_its_caller_gets(people, lines):
    for caller in (people.owner.api, people.owner.client):
        response = caller.get("/api/v1/charges/", headers={"X-Request-ID": "mine"})
        line = lines()[-1]
        assert line["request_id"] == response["X-Request-ID"] != "mine"
        assert (line["route"], line["status"], line["user_id"]) == ("/api/v1/charges/", 200, people.owner.user.pk)
    assert len({line["request_id"] for line in lines()}) == 2


def test_a_link_stays_out_of_the_log_when_its_page_fails_is_refused_or_is_missing(people, lines):
    client = Client(raise_request_exception=False, enforce_csrf_checks=True)
    client.force_login(people.owner.user)
    failed = client.get(f"/link/{SECRET}/?next={SECRET}")
    client.post(f"/link/{SECRET}/", secure=True, headers={"Referer": f"https://elsewhere.test/link/{SECRET}/"})
    client.get(f"/lnk/{SECRET}/")
    assert [line["status"] for line in lines() if "status" in line] == [500, 403, 404]
    (fault,) = [line for line in lines() if "exception" in line]
    assert fault["request_id"] == failed["X-Request-ID"]
    assert "ValueError: cannot follow /link/<secret>/" in fault["exception"]
    assert SECRET not in str(lines())


def test_a_jobs_lines_carry_the_request_that_caused_it(people, lines):
    queue.register("test.logged", lambda job, now: 1 / 0)
    response = people.owner.client.get("/queue/")
    queue.run_due()
    (fault,) = [line for line in lines() if "exception" in line]
    assert (fault["request_id"], fault["job"].split()[0]) == (response["X-Request-ID"], "test.logged")


@pytest.mark.parametrize(
    "text",
    [
        f"postgres://touchline:{SECRET}@db/touchline",
        f"redis://:a@{SECRET}@cache:6379/0",
        f"Open https://portal.test/invitation/{SECRET}/ today",
        f"tl_{SECRET * 5}",
        f"Authorization: Bearer {SECRET * 2}",
        f"host=db password={SECRET}",
        f"client_secret={SECRET}&grant_type=code",
    ],
)
def test_what_looks_like_a_secret_is_hidden(text):
    assert SECRET not in logs.scrubbed(text)


def test_the_plain_format_hides_the_key_and_keeps_an_entry_to_one_line(settings):
    record = logging.makeLogRecord({"msg": f"{settings.SECRET_KEY}\n2025 ERROR forged", "name": "portal"})
    assert logs.Plain().format(record).endswith("portal: [hidden] 2025 ERROR forged")
