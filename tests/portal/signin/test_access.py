import io
import re

import pytest
from django.urls import URLResolver, get_resolver, reverse

from portal.live import stream
from tests.support.access import as_everyone
from tests.support.signin import enrol, sign_in

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    **dict.fromkeys(["second-factor", "enrol", "sessions"], (200, 200, 200, 200, 200, 302)),
    **dict.fromkeys(["sign-in-code", "sign-in-enrol"], (302,) * 6),
    "forgotten-password": (200,) * 6,
    **dict.fromkeys(["welcome", "setup"], (410,) * 6),
    "sso": (405,) * 6,
    "sso-return": (404,) * 6,
    "sso-link": (405, 405, 405, 405, 405, 302),
}


def test_each_role_gets_only_what_it_may(people, client):
    found = {name: as_everyone(people, client, reverse(name)).values() for name in ROUTES}
    assert {name: tuple(each.status_code for each in responses) for name, responses in found.items()} == ROUTES


def paths(patterns):
    for each in patterns:
        if isinstance(each, URLResolver):
            yield from paths(each.url_patterns)
        elif not (route := str(each.pattern)).startswith("^"):
            yield "/" + re.sub(r"<[^>]+>", "1", route)


def streams(client):
    cookie = f"touchline_session={client.cookies['touchline_session'].value}".encode()
    headers = [(b"host", b"localhost"), (b"cookie", cookie)]
    return bool(stream._viewer({"type": "http", "method": "GET", "path": "/live/area/", "headers": headers}))


@pytest.mark.parametrize("step", ["/sign-in/code/", "/sign-in/enrol/"])
def test_a_half_signed_in_browser_gets_what_a_stranger_does_on_every_route(people, client, settings, step):
    if step == "/sign-in/code/":
        enrol(people.staff.client)
    assert streams(people.staff.client)
    settings.STAFF_NEED_SECOND_FACTOR = True
    answer = sign_in(people.staff)
    half, routes = answer.client, set(paths(get_resolver().url_patterns)) - {"/sign-in/code/", "/sign-in/enrol/"}
    assert (answer.url, {"/live/area/", "/api/v1/charges/", "/data/users/1/"} <= routes) == (step, True)
    for path in routes:
        theirs, strangers = half.get(path), client.get(path)
        assert (theirs.status_code, theirs.get("Location")) == (strangers.status_code, strangers.get("Location")), path
    assert (streams(half), half.get(step).status_code) == (False, 200)
    assert not streams(people.staff.client), "its session began when a password was enough"


def test_pages_allow_only_the_portals_own_script_files(client):
    headers = client.get("/sign-in/").headers
    policy = dict(part.split(" ", 1) for part in headers["Content-Security-Policy"].split("; "))
    assert (policy["script-src"], policy["script-src-attr"], policy["base-uri"]) == ("'self'", "'none'", "'none'")
    assert (headers["Referrer-Policy"], headers["Cross-Origin-Resource-Policy"]) == ("same-origin", "same-origin")
    assert (headers["X-Content-Type-Options"], "camera=()" in headers["Permissions-Policy"]) == ("nosniff", True)


def test_a_page_that_takes_no_file_refuses_a_large_one(db, client):
    sent = (client.post("/sign-in/", {"file": io.BytesIO(bytes(size))}) for size in (1 << 10, 7 << 20))
    assert [each.status_code for each in sent] == [200, 413]
