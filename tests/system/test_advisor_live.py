"""The Generation Advisor in Chromium, on a real server and worker, with the test as the feed."""

import json
import re
import urllib.error
import urllib.request
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from portal.core import clock
from tests.support.browser import check_page, sign_in
from tests.support.services import wait_for
from tests.support.site import DIRECT, Site

pytestmark = pytest.mark.slow
SOON = {"timeout": 20_000}
# The hour must not decide the outcome, and the test cannot wait ten minutes.
TARIFF = {"dec_blackout_minute": 60, "response_minutes": 0}
# As on Android, there is no SharedWorker, and a notification can come only from a service worker.
SPY = """
  delete window.SharedWorker;
  window.Notification = new Proxy(Notification, { construct() { throw new TypeError("Illegal constructor"); } });
  window.notes = [];
  const show = ServiceWorkerRegistration.prototype.showNotification;
  ServiceWorkerRegistration.prototype.showNotification = async function (title, more) {
    await show.call(this, title, more);
    notes.push(`${title} ${more.body}`);
  };
  window.tones = 0;
  const start = OscillatorNode.prototype.start;
  OscillatorNode.prototype.start = function (when) { tones += 1; start.call(this, when); };
  window.sources = [];
  window.EventSource = class extends EventSource { constructor(url) { super(url); sources.push(this); } };
"""
# Playwright keeps every tab in view. A hidden tab's own timers may wait a minute, so here they never run.
HIDDEN = """
  Object.defineProperty(document, "hidden", { value: true });
  window.setInterval = () => {};
"""
FREEZE = """document.dispatchEvent(new Event("freeze"))"""
NO_TIMERS = """window.setInterval = () => {}; window.Worker = class {};"""
NO_AUTOPLAY = """Object.defineProperty(AudioContext.prototype, "state", { value: "suspended" });"""


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    made = Site(tmp_path_factory.mktemp("site"))
    made.env["DJANGO_SETTINGS_MODULE"] = made.untouched["DJANGO_SETTINGS_MODULE"] = "tests.support.clock_ahead"
    set_clock(made, clock.hour_of(datetime.now(UTC)) + timedelta(minutes=65))  # clear of the top of an hour
    with made.running():
        made.post = lambda table, rows: made.api(f"ingest/{table}/", "demo-feed", rows)
        made.post(
            "tariff", [{"parameter": name, "start": "2020-01-01", "value": value} for name, value in TARIFF.items()]
        )
        yield made
    assert "Traceback" not in made.output


def set_clock(site, at):
    site.ahead = at - datetime.now(UTC)
    (site.home / "next").write_text(str(site.ahead.total_seconds()))
    (site.home / "next").replace(site.home / "clock-ahead")  # so that the site never reads half a file


def now(site):
    return (datetime.now(UTC) + site.ahead).replace(microsecond=0)


def reserves(site, percent, *seconds_ago, at=None):
    at, row = at or now(site), {"balancing_mw": percent * 10, "inc_max_mw": 1000, "dec_max_mw": 1000}
    site.post("reserves", [row | {"time": clock.iso(at - timedelta(seconds=ago))} for ago in seconds_ago or [0]])


def spy_on(page):
    page.context.grant_permissions(["notifications"])
    page.context.add_init_script(SPY)


def open_tab(page, path, script=HIDDEN):
    tab = page.context.new_page()
    tab.add_init_script(script)
    tab.goto(path)
    return tab


def test_an_excursion_becomes_a_limit_on_screen_then_an_ack_then_a_charge(page, site):
    hour = clock.hour_of(now(site))
    span = {"start": clock.iso(hour), "stop": clock.iso(hour + timedelta(hours=1))}
    plants = ["BASALT-1", "BASALT-2", "BASALT-3", "JUNIPER-1"]  # the last two are a group
    site.post("tags", [{"tag_id": f"T-{name}", "resource": name, "mw": 40, **span} for name in plants])
    reserves(site, 10, 50)
    spy_on(page)
    sign_in(page, site, "demo-operator")
    page.goto("/advisor/plants/BASALT-2/")
    page.get_by_role("button", name="Sound and notifications").click()
    page.evaluate("window.sameDocument = true")
    expect(page.get_by_text("No dispatch order is known")).to_be_visible()

    reserves(site, -95, 30, 20, 10, 0)
    expect(page.locator("#state")).to_have_text("Limit Level 1", **SOON)
    expect(page.locator("#instruction")).to_contain_text("Stay at or below 51.0 MW")
    expect(page.locator("#ack-1")).to_contain_text("Waiting")
    expect(page.locator("#link")).not_to_contain_text("polling")
    reserves(site, -95)  # on a busy machine the last sample is stale by now
    expect(page.locator("#trouble")).to_be_hidden(**SOON)

    site.post("acks", [{"resource": "BASALT-2", "time": clock.iso(now(site)), "level1": True}])
    expect(page.locator("#ack-1")).to_contain_text("Acknowledged", **SOON)

    minute = clock.instant(clock.up(now(site)))
    set_clock(site, minute + timedelta(seconds=61))
    reserves(site, -95)
    site.post("meter", [{"resource": "BASALT-2", "start": clock.iso(minute), "seconds": 60, "mw": 99}])
    expect(page.locator("#estimate")).not_to_have_text("$0.00", **SOON)
    estimate = page.locator("#estimate").inner_text()
    # The state and the customer's three orders are each told once, however many frames have come since. They share
    # a note, unless a frame that was being built as they were stored had the orders and not yet the state.
    notes = page.evaluate("notes")
    told = [" ".join(notes).count(words) for words in ("Limit Level 1", "limited to", "SAGE")]
    assert (told, len(notes) <= 2) == ([1, 3, 0], True), notes
    assert page.evaluate("tones") >= 6
    assert page.evaluate("window.sameDocument")

    page.get_by_role("link", name="See each minute").click()
    wait_for(lambda: page.reload() and page.locator("#total").inner_text() == estimate, "the worker")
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
    page.goto(f"/advisor/events/?kind=limit&last={now(site).date() - timedelta(days=2)}")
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
        site.post("reserves", [row | {"time": (datetime.now(UTC) + site.ahead).isoformat()}])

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


def test_a_page_is_not_live_without_its_scripts_and_needs_no_chart_to_be_watched(page, site):
    sign_in(page, site, "demo-operator")
    page.route("**/static/live-stream.*", lambda route: route.abort())
    reserves(site, 10)
    page.goto("/advisor/area/")
    expect(page.locator("#trouble")).to_contain_text("This page is not live yet")
    expect(page.get_by_text("Not known", exact=True)).to_be_visible()
    expect(page.locator("#state")).to_be_hidden()

    page.unroute_all()
    plotly = []
    page.route("**/plotly.min.*", lambda route: plotly.append(route))  # which leaves it waiting
    page.route("**/live/**", lambda route: route.abort())
    page.get_by_role("link", name="load the page again").click()
    expect(page.locator("#trouble")).to_contain_text("The connection is lost", **SOON)

    page.unroute("**/live/**")
    page.route("**/plotly.min.*", lambda route: route.continue_())
    plotly[0].abort()
    reserves(site, 11)
    expect(page.locator("#trouble")).to_be_hidden(**SOON)
    page.wait_for_selector("#live-chart .legend")


def test_an_ended_session_clears_the_page_until_the_same_user_signs_in_again(page, site):
    sign_in(page, site, "demo-operator")
    watching = open_tab(page, "/advisor/plants/")
    page.get_by_role("button", name="Sign out").click()
    expect(watching.locator("#trouble")).to_contain_text("Your session has ended", **SOON)
    assert "BASALT" not in watching.locator("main").inner_text()

    sign_in(page, site, "demo-analyst-2")
    page.goto("/advisor/plants/")
    expect(watching.locator("#trouble")).to_contain_text("Someone else has signed in", **SOON)
    expect(watching.locator("#live")).to_have_text("Sign in")

    page.get_by_role("button", name="Sign out").click()
    sign_in(page, site, "demo-operator")
    expect(watching.locator("#region-fleet")).to_contain_text("BASALT-1", **SOON)
    reserves(site, 12)
    expect(watching.locator("#region-state")).to_contain_text("12.0%", **SOON)
    expect(watching.locator("#trouble")).to_be_hidden()
    watching.get_by_role("button", name="Sign out").click()
    expect(watching.get_by_label("Password")).to_be_visible()


def test_an_alert_comes_once_from_a_hidden_tab_that_can_sound(page, site):
    spy_on(page)
    sign_in(page, site, "demo-operator")
    page.goto("/account/")
    frozen = open_tab(page, "/advisor/area/", NO_TIMERS)  # or it would begin to poll, which no frozen tab does
    frozen.evaluate(FREEZE)
    # As a tab would that hung in its turn.
    frozen.evaluate(
        "void navigator.locks.request(`touchline-alerts-${live.dataset.viewer}`, () => new Promise(() => {}))"
    )
    silent = open_tab(page, "/advisor/plants/", HIDDEN + NO_AUTOPLAY)
    tabs = [silent, open_tab(page, "/advisor/area/"), open_tab(page, "/advisor/plants/BASALT-1/")]
    tabs[1].get_by_role("button", name="Sound and notifications").click()
    tabs[1].wait_for_function("() => tones === 3")
    tabs[2].get_by_role("heading", level=1).click()
    expect(silent.get_by_role("button", name="Click to allow sound")).to_be_visible()

    reserves(site, 13)
    for tab in tabs:
        expect(tab.locator("#trouble")).to_be_hidden()
    before = sum(tab.evaluate("tones") for tab in tabs)
    at, stop = clock.iso(now(site)), clock.iso(now(site) + timedelta(minutes=20))
    order = {"order_id": "P1", "resource": "BASALT-1", "kind": "limit", "channel": "phone", "mw": 7}
    site.post("orders", [order | {"issued_at": at, "start": at, "stop": stop}])
    for tab in tabs:
        expect(tab.locator("#news")).to_contain_text("7.0 MW")
    wait_for(lambda: any(tab.evaluate("notes") for tab in tabs), "a notification")
    reserves(site, 14)  # a later frame, by which time any second alert would have come
    for tab in tabs:
        expect(tab.locator("#region-state")).to_contain_text("14.0%")
    (note,) = [note for tab in tabs for note in tab.evaluate("notes")]
    tones = [tab.evaluate("tones") for tab in tabs]
    assert ("7.0 MW" in note, tones[0], sum(tones) - before) == (True, 0, 3)
    assert frozen.evaluate("[notes, news.textContent]") == [[], ""]


def test_tabs_share_one_stream_which_outlives_the_tab_that_holds_it(page, site):
    spy_on(page)
    sign_in(page, site, "demo-operator")
    page.goto("/account/")
    paths = ["area/", "plants/", "plants/BASALT-1/", "plants/BASALT-2/", "plants/BASALT-3/", "area/?wall", "plants/"]
    tabs = [open_tab(page, f"/advisor/{path}") for path in paths]
    # With polls refused, only the stream can bring a frame.
    page.context.route(re.compile(r"/live/(?!tabs/)"), lambda route: route.abort())

    def holder_after_all_have_seen(percent):
        reserves(site, percent)
        for tab in tabs:
            expect(tab.locator("#region-state")).to_contain_text(f"{percent}.0%")
        (holder,) = [
            tab for tab in tabs for source in range(tab.evaluate("sources.filter(s => s.readyState < 2).length"))
        ]
        tabs.remove(holder)
        return holder

    holder = holder_after_all_have_seen(21)
    assert page.goto("/charges/").ok
    holder.close()
    holder_after_all_have_seen(22).evaluate(FREEZE)
    hung = page.context.new_cdp_session(holder_after_all_have_seen(23))
    hung.send("Debugger.enable")
    hung.send("Debugger.pause")
    holder_after_all_have_seen(24)


def test_a_wall_display_does_not_grow(page, site):
    sign_in(page, site, "demo-operator")
    page.goto("/advisor/plants/BASALT-1/?wall")
    page.wait_for_selector("#live-chart .legend")
    parts = page.request.get("/live/plants/BASALT-1/").json()
    # The site's own frames are kept out, because a change of state would change what the page holds.
    page.route("**/live/**", lambda route: route.abort())
    page.reload()
    page.wait_for_selector("#live-chart .legend")
    tools = page.context.new_cdp_session(page)

    def after(frames):
        page.evaluate(
            """async ([parts, count]) => {
              const fetched = performance.getEntriesByType("resource").map(({ name }) => name);
              const { show } = await import(fetched.find((name) => name.includes("live-regions")));
              for (let n = 0; n < count; n++) {
                parts.figure.data[0].y[0] = n;
                show({ ...parts, "region-order": parts["region-order"] + `<p>${n}</p>`.repeat(n % 3) });
                await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
              }
            }""",
            [parts, frames],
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
