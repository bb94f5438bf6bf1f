"""The running API against its own OpenAPI document."""

import json
import subprocess
import sys
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.support.browser import sign_in
from tests.support.openapi import conforms, resolved
from tests.support.site import Site

pytestmark = pytest.mark.slow
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    made = Site(tmp_path_factory.mktemp("site"))
    with made.running():
        yield made
    assert "Traceback" not in made.output


def test_the_demos_own_rows_have_just_the_keys_that_the_document_gives(site):
    paths, seen = resolved(site.api("schema/"))["paths"], set()

    def check(route, url):
        body = site.api(url)
        conforms(body, paths[f"/api/v1/{route}"]["get"])
        seen.add(route)
        return body.get("results", [])

    site.api("exports/", "demo-analyst", recent(site))
    day = recent(site)["first"]
    needed = {"resource": "SAGE-GAS", "day": day, "month": day[:7], "at": f"{day}T20:00:00Z"}
    for path, methods in paths.items():
        if "{" in path or "get" not in methods or path == "/api/v1/sources/":  # which is only for feeds
            continue
        route = path.removeprefix("/api/v1/")
        query = {
            each["name"]: needed[each["name"]] for each in methods["get"].get("parameters", ()) if "required" in each
        }
        rows = check(route, f"{route}?{urlencode(query)}")
        assert rows or route not in ("charges/", "settlements/", "ledger/", "notices/", "transactions/", "imports/")
        for one in ("{id}/", "{name}/", "{id}/versions/", "{id}/corrections/"):
            for row in rows[:: len(rows) // 8 + 1] if path + one in paths else ():
                check(route + one, route + one.format(id=row.get("id"), name=row.get("resource")))
    assert {"charges/{id}/", "plants/{name}/", "statements/{id}/", "exports/{id}/", "disputes/{id}/"} < seen


def recent(site):
    day = site.api("charges/", "demo-analyst")["results"][3]["start"][:10]
    return {"first": day, "last": day}


@pytest.mark.parametrize(
    ("username", "method"), [("demo-staff", "GET"), ("demo-analyst", "POST"), ("demo-feed", "POST")]
)
def test_schemathesis_finds_no_server_error_and_no_response_outside_the_document(site, tmp_path, username, method):
    (tmp_path / "openapi.json").write_text(json.dumps(site.api("schema/")))
    options = {
        "--url": site.url,
        "--header": f"Authorization: Bearer {site.account(username)['token']}",
        "--include-method": method,
        "--exclude-operation-id": "schema",
        "--exclude-operation-id-regex": "^ingest_(?!meter|orders|reserves)",  # the general route tries every table
        "--checks": CHECKS,
        "--phases": "coverage,fuzzing",
        "--max-examples": "15",
        "--seed": "1",
        "--request-timeout": "60",
        "--suppress-health-check": "all",
    }
    command = [
        sys.executable,
        "-m",
        "schemathesis.cli",
        "run",
        "openapi.json",
        *(w for pair in options.items() for w in pair),
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=site.env | {"NO_PROXY": "*"})
    assert (done.returncode, " passed" in done.stdout) == (0, True), done.stdout[-6000:] + done.stderr[-2000:]


def test_the_browser_is_served_from_here_and_can_call_a_route(page, site):
    sign_in(page, site, "demo-analyst")
    page.goto("/api/")
    page.get_by_text("Plants and loads").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("BASALT-1")
    assert page.problems == []
