"""Adding destinations and being called out, in a browser, with a real worker and a stand-in for the services."""

import json
from datetime import UTC, datetime, timedelta

import http_ece
import pytest
from playwright.sync_api import expect

from portal.core import clock
from tests.portal.notify.calling import Phone
from tests.support import standin
from tests.support.browser import check_page, sign_in
from tests.support.services import wait_for
from tests.support.site import Site

pytestmark = [pytest.mark.slow, pytest.mark.once]


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    made = Site(tmp_path_factory.mktemp("site"))
    with standin.running() as made.service:
        hosts = f"webhook={made.service.url} push={made.service.url}"
        for env in (made.env, made.untouched):
            env.update(CALLOUT_SERVICES="webhook push", CALLOUT_HOSTS=hosts)
        with made.running():
            yield made
    assert "Traceback" not in made.output
    assert "SECRETPATH" not in made.output


def add(page, site, service):
    sign_in(page, site, "demo-operator")
    page.get_by_role("link", name="Account", exact=True).click()
    page.get_by_role("link", name="Destinations for call-outs").click()
    page.get_by_role("link", name=service).click()


def test_an_operator_mends_a_mistake_sees_a_tests_result_and_removes_the_destination(page, site):
    add(page, site, "Webhook")
    page.get_by_label("Name", exact=True).fill("Alarm panel")
    for address in ("hook/SECRETPATH", f"{site.service.url}/SECRETPATH"):
        expect(page.get_by_label("The address to post to")).to_have_value("")
        page.get_by_label("The address to post to").fill(address)
        with page.expect_navigation():
            page.get_by_role("button", name="Add").click()
    page.get_by_role("button", name="Test Alarm panel").click()
    expect(page.locator("#record tr", has_text="Alarm panel").first).to_contain_text("Sent")
    page.set_viewport_size({"width": 390, "height": 844})
    check_page(page)
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Remove Alarm panel").click()
    expect(page.locator("#record")).to_contain_text("since removed")
    assert [each for each in page.problems if "status of 400" not in each] == []


def test_a_push_shows_a_notification_with_the_page_closed(page, site):
    """The test plays the browser's push service: it gives the subscription, and hands the message over."""
    phone, context = Phone(f"{site.service.url}/push"), page.context
    context.grant_permissions(["notifications"])
    page.add_init_script(f"PushManager.prototype.subscribe = async () => ({phone.subscription});")
    add(page, site, "Phone notification")
    page.get_by_label("Name", exact=True).fill("My phone")
    page.get_by_role("button", name="Add").click()
    page.get_by_role("button", name="Test My phone").click()
    expect(page.locator("#record tr", has_text="My phone").first).to_contain_text("Sent")
    [request] = [each for each in site.service.received if each.path == "/push"]
    text = http_ece.decrypt(request.body, private_key=phone.key, auth_secret=phone.auth).decode()

    page.goto("about:blank")
    [worker], tools, registrations = context.service_workers, context.new_cdp_session(page), []
    worker.evaluate("self.shown = []; registration.showNotification = async (...given) => shown.push(given); 0")
    tools.on("ServiceWorker.workerRegistrationUpdated", lambda news: registrations.extend(news["registrations"]))
    tools.send("ServiceWorker.enable")
    wait_for(lambda: page.evaluate("true") and registrations, "the service worker")
    push = {"origin": site.url, "registrationId": registrations[0]["registrationId"], "data": text}
    tools.send("ServiceWorker.deliverPushMessage", push)
    wait_for(lambda: worker.evaluate("shown"), "the notification")
    [(title, options)] = worker.evaluate("shown")
    assert title == "[Simulated] Test from Touchline: no action needed"
    assert (options["tag"], options["data"]) == (json.loads(text)["id"], f"{site.url}/destinations/")


def test_an_order_calls_the_channel_on_the_list_and_seen_can_be_undone(page, site):
    add(page, site, "Webhook")
    page.get_by_label("Name", exact=True).fill("Control room")
    page.get_by_label("Whose it is").select_option(index=1)
    page.get_by_label("The address to post to").fill(f"{site.service.url}/room")
    with page.expect_navigation():
        page.get_by_role("button", name="Add").click()
    page.goto("/alerts/")
    page.get_by_role("link", name="Set up the call list").click()
    page.get_by_label("Who is called").select_option(label="Control room (Webhook)")
    page.get_by_role("button", name="Add").click()
    page.get_by_role("button", name="Remove line 1").click()
    page.get_by_role("button", name="Put it back").click()
    expect(page.get_by_text("Every hour is covered")).to_be_visible()
    page.set_viewport_size({"width": 390, "height": 844})
    check_page(page)

    now = datetime.now(UTC).replace(microsecond=0)
    times = {"issued_at": clock.iso(now), "start": clock.iso(now), "stop": clock.iso(now + timedelta(hours=1))}
    order = {"order_id": "TO-77", "resource": "BASALT-2", "kind": "limit", "channel": "signal", "mw": 7}
    site.api("ingest/orders/", "demo-feed", [order | times])
    wait_for(lambda: any(b"BASALT-2: limited to 7 MW" in each.body for each in site.service.received), "the call-out")
    page.goto("/alerts/")
    alert = page.get_by_role("article").filter(has_text="Order TO-77")
    expect(alert).to_contain_text("Control room (Webhook) was called")
    check_page(page)
    alert.get_by_role("button", name="Mark Seen").click()
    expect(alert).to_contain_text("Seen by demo-operator")
    alert.get_by_role("button", name="Undo Seen").click()
    expect(alert).to_contain_text("Not seen")
    assert page.problems == []
