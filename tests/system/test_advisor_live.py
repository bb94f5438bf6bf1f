"""The Generation Advisor in Chromium, on a real server and worker, with the test as the feed."""

import json
import urllib.error
import urllib.request
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from portal.core import clock
from tests.support.browser import check_page, sign_in
from tests.support.services import wait_for
from tests.support.site import DIRECT, Site

SOON = {"timeout": 20_000}
# The hour must not decide the outcome, and the test cannot wait ten minutes.
TARIFF = {"dec_blackout_minute": 60, "response_minutes": 0}
SPY = """
  window.notes = [];
  window.Notification = class { static permission = "granted";
    static requestPermission() {}
    constructor(title, more) { notes.push(`${title} ${more.body}`); } };
  window.tones = 0;
  const start = OscillatorNode.prototype.start;
  OscillatorNode.prototype.start = function (when) { tones += 1; start.call(this, when); };
"""


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    made = Site(tmp_path_factory.mktemp("site"))
    with made.running():
        made.post = lambda table, rows: made.api(f"ingest/{table}/", "demo-feed", rows)
        made.post(
            "tariff", [{"parameter": name, "start": "2020-01-01", "value": value} for name, value in TARIFF.items()]
        )
        yield made
    assert "Traceback" not in made.output


def now():
    return datetime.now(UTC).replace(microsecond=0)


def reserves(site, percent, *seconds_ago, at=None):
    at, row = at or now(), {"balancing_mw": percent * 10, "inc_max_mw": 1000, "dec_max_mw": 1000}
    site.post("reserves", [row | {"time": clock.iso(at - timedelta(seconds=ago))} for ago in seconds_ago or [0]])


def test_an_excursion_becomes_a_limit_on_screen_then_an_ack_then_a_charge(page, site):
    wait_for(lambda: 3 <= now().minute < 58, "a time clear of the top of the hour", 400)
    start, hour = now() - timedelta(seconds=170), clock.hour_of(now())
    span = {"start": clock.iso(hour), "stop": clock.iso(hour + timedelta(hours=1))}
    site.post("tags", [{"tag_id": f"T{n}", "resource": f"BASALT-{n}", "mw": 40, **span} for n in (1, 2)])
    reserves(site, 10, 0, at=start)
    page.add_init_script(SPY)
    sign_in(page, site, "demo-operator")
    page.goto("/advisor/plants/BASALT-2/")
    page.get_by_role("button", name="Sound and notifications").click()
    page.evaluate("window.sameDocument = true")
    expect(page.get_by_text("No dispatch order is known")).to_be_visible()

    reserves(site, -95, -10, -20, -30, -40, at=start)
    reserves(site, -95)
    expect(page.locator("#state")).to_have_text("Limit Level 1", **SOON)
    expect(page.locator("#instruction")).to_contain_text("Stay at or below 51 MW")
    expect(page.locator("#ack-1")).to_contain_text("Waiting")
    expect(page.locator("#link")).not_to_contain_text("polling")
    reserves(site, -95)  # on a busy machine the last sample is stale by now
    expect(page.locator("#trouble")).to_be_hidden(**SOON)

    site.post("acks", [{"resource": "BASALT-2", "time": clock.iso(now()), "level1": True}])
    expect(page.locator("#ack-1")).to_contain_text("Acknowledged", **SOON)

    minute = clock.instant(clock.up(start + timedelta(seconds=40)))
    site.post("meter", [{"resource": "BASALT-2", "start": clock.iso(minute), "seconds": 60, "mw": 99}])
    expect(page.locator("#estimate")).not_to_have_text("$0.00", **SOON)
    estimate = page.locator("#estimate").inner_text()
    # One note for the state with the customer's three orders, however many frames have come since.
    (note,) = page.evaluate("notes")
    assert ("Limit Level 1" in note, note.count("limited to"), "SAGE" in note) == (True, 3, False)
    assert page.evaluate("tones") >= 6
    assert page.evaluate("window.sameDocument")

    wait_for(lambda: not site.api("charges/?resource=BASALT-2")["updating"], "the worker")
    page.get_by_role("link", name="See each minute").click()
    expect(page.locator("#total")).to_have_text(estimate)
    assert page.problems == []


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("width", [390, 1920])
def test_pages_fit_the_screen_and_have_no_serious_accessibility_fault(page, site, width, scheme):
    page.set_viewport_size({"width": width, "height": 900})
    page.emulate_media(color_scheme=scheme)
    sign_in(page, site, "demo-staff")
    for path in ("area/", "plants/", "plants/BASALT-2/", "events/?kind=curtail"):
        reserves(site, -95)
        page.goto(f"/advisor/{path}")
        page.wait_for_selector("#live-chart .legend, #region-fleet, .filters")
        check_page(page)
    page.locator("tbody a").first.click()
    page.wait_for_selector("#live-chart .legend")
    check_page(page)
    assert page.problems == []


def test_a_past_event_can_be_replayed(page, site):
    sign_in(page, site, "demo-operator")
    page.goto(f"/advisor/events/?kind=limit&last={now().date() - timedelta(days=2)}")
    page.locator("tbody a").last.click()
    expect(page.locator("#state")).to_have_text("Limit Level 1")
    page.get_by_label("Time in the hour").fill("840")
    expect(page.locator("#state")).to_have_text("Normal")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#state")).to_have_text("Limit Level 1", **SOON)
    assert page.problems == []


def test_a_stopped_feed_raises_the_banner_and_takes_normal_off_the_screen(page, site):
    def normal():
        row = {"balancing_mw": 10, "inc_max_mw": 1000, "dec_max_mw": 1000, "state": 0}
        site.post("reserves", [row | {"time": datetime.now(UTC).isoformat()}])

    sign_in(page, site, "demo-operator")
    page.goto("/advisor/area/")
    for _ in range(6):
        normal()
    expect(page.locator("#state")).to_have_text("Normal", **SOON)
    expect(page.locator("#state")).to_be_visible()
    expect(page.locator("#trouble")).to_contain_text("The reserves feed is stale", timeout=30_000)
    expect(page.locator("#state")).to_be_hidden()
    expect(page.get_by_text("Not known", exact=True)).to_be_visible()
    assert "Normal" not in page.title()
    normal()
    expect(page.locator("#trouble")).to_be_hidden(**SOON)


def test_polling_stands_in_for_the_stream_and_a_lost_connection_raises_the_banner(page, site):
    sign_in(page, site, "demo-operator")
    page.route(
        "**/live/**", lambda route: route.abort() if route.request.resource_type == "eventsource" else route.fallback()
    )
    page.goto("/advisor/area/")
    reserves(site, -42)
    expect(page.locator("#region-reserves")).to_contain_text("42.0%", **SOON)
    page.context.set_offline(True)
    expect(page.locator("#trouble")).to_contain_text("The connection is lost", **SOON)
    page.context.set_offline(False)
    expect(page.locator("#trouble")).not_to_contain_text("The connection is lost", **SOON)


def test_an_ended_session_raises_the_banner_and_clears_the_page(page, site):
    sign_in(page, site, "demo-operator")
    watching = page.context.new_page()
    watching.goto("/advisor/plants/")
    page.get_by_role("button", name="Sign out").click()
    expect(watching.locator("#trouble")).to_contain_text("Your session has ended", **SOON)
    assert "BASALT" not in watching.locator("main").inner_text()


def test_a_wall_display_does_not_grow(page, site):
    sign_in(page, site, "demo-operator")
    page.goto("/advisor/plants/BASALT-1/?wall")
    tools = page.context.new_cdp_session(page)

    def after(frames):
        page.evaluate(
            """async (count) => {
              const { show } = await import("/static/live-regions.js");
              const parts = await (await fetch("/live/plants/BASALT-1/")).json();
              for (let n = 0; n < count; n++) {
                parts.figure.data[0].y[0] = n;
                show({ ...parts, "region-order": parts["region-order"] + `<p>${n}</p>`.repeat(n % 3) });
                await new Promise((done) => setTimeout(done));
              }
            }""",
            frames,
        )
        tools.send("HeapProfiler.collectGarbage")
        return tools.send("Memory.getDOMCounters") | tools.send("Runtime.getHeapUsage")

    warm, later = after(100), after(150)
    assert later["nodes"] < warm["nodes"] + 100
    assert later["jsEventListeners"] < warm["jsEventListeners"] + 100, "a leak would add one for each frame"
    assert later["usedSize"] < warm["usedSize"] + 1_500_000, "keeping each frame would take several times this"


def stream(page, site, path):
    cookie = "; ".join(f"{each['name']}={each['value']}" for each in page.context.cookies())
    request = urllib.request.Request(site.url + path, headers={"Accept": "text/event-stream", "Cookie": cookie})
    return DIRECT.open(request, timeout=30)


def test_a_stream_carries_only_its_viewers_plants_and_ends_with_its_access(page, site):
    def refusal(path):
        with pytest.raises(urllib.error.HTTPError) as caught:
            stream(page, site, path)
        return caught.value.code

    assert refusal("/live/plants/") == 401
    sign_in(page, site, "demo-analyst")
    with stream(page, site, "/live/plants/") as theirs:
        page.context.clear_cookies()
        sign_in(page, site, "demo-analyst-2")
        assert refusal("/live/plants/BASALT-1/") == 404
        with stream(page, site, "/live/plants/") as fleet, stream(page, site, "/live/plants/SAGE-GAS/") as gas:
            first = json.loads(fleet.readline().removeprefix(b"data: "))
            assert ("SAGE-GAS" in first["region-fleet"], b"BASALT-1" in theirs.readline()) == (True, True)

            (site.home / "resources.csv").write_text("resource,customer,kind\nSAGE-GAS,Somebody Else,generator")
            site.run("load", site.home / "resources.csv", "--move-resources")
            assert gas.read().startswith(b"data: ")  # to its end
            site.run("adduser", "demo-analyst-2", "--reset")
            assert b"BASALT" not in json.dumps(first).encode() + fleet.read()
