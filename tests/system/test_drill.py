"""A drill in Chromium, on a real server and worker, in an own copy that has one plant and no history."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from portal.core import clock
from tests.support.browser import check_page
from tests.support.services import wait_for
from tests.support.signin import PHRASE
from tests.support.site import Site
from tests.system.test_advisor_live import now, set_clock

pytestmark = [pytest.mark.slow, pytest.mark.once]


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    made = Site(tmp_path_factory.mktemp("own"), from_scratch=True)
    made.env["DJANGO_SETTINGS_MODULE"] = "tests.support.clock_ahead"
    set_clock(made, clock.hour_of(datetime.now(UTC)) + timedelta(minutes=90))
    with made.running("serve"):
        yield made
    assert "Traceback" not in made.output


def fill(page, fields):
    for label, value in fields.items():
        page.get_by_label(label, exact=True).fill(value)


def test_a_drill_takes_the_wall_until_a_real_order_is_phoned_in(page, site):
    page.goto(re.search(r"http\S+/setup/\S+", site.output)[0])
    fill(page, {"Company": "Ridge Wind LLC", "Your username": "ada", "New password": PHRASE, "The same again": PHRASE})
    page.get_by_role("button", name="Set up and sign in").click()
    page.get_by_role("link", name="Add a plant").click()
    fill(page, {"Name": "RIDGE"})
    page.get_by_label("Kind").select_option("wind")
    page.get_by_role("button", name="Save").click()
    wall = page.context.new_page()
    wall.goto("/advisor/plants/RIDGE/?wall")

    page.get_by_role("link", name="Advisor", exact=True).click()
    page.get_by_role("link", name="Drills").click()
    page.get_by_label("An hour that I name").check()
    page.get_by_role("button", name="Start the drill").click()
    expect(page.get_by_text("Enter the time at which the hour starts.")).to_be_visible()
    check_page(page)
    page.get_by_label("A Warning, then Limit Level 1").check()
    page.get_by_role("button", name="Start the drill").click()
    expect(wall).to_have_title(re.compile("^DRILL · "))

    set_clock(site, now(site) + timedelta(minutes=6))
    expect(wall).to_have_title(re.compile("^DRILL · Limit Level 1"))
    expect(wall.locator("#projection")).to_contain_text("MW more by")
    expect(wall.locator("#region-order time[data-countdown]").first).to_have_text(re.compile(r"^[1-8] min"))
    check_page(wall)
    alert = page.locator("article.alert", has_text="limited to")
    wait_for(lambda: page.goto("/alerts/") and alert.count(), "the worker to raise the alert")
    expect(alert).to_contain_text("Drill")
    alert.get_by_role("button", name="Mark Seen").click()

    page.goto("/data/orders/")
    page.get_by_label("Resource").select_option("RIDGE")
    page.get_by_label("Kind").select_option("redispatch_down")
    called_at = clock.wall(now(site))
    fill(page, {"Order id": "REAL", "MW": "37", "Time of the call": called_at, "From": called_at, "Dispatcher": "Kim"})
    page.get_by_label("Dispatcher").press("Enter")
    expect(wall.locator("#drill-over")).to_contain_text("there is a real dispatch order")
    expect(wall.locator("#instruction")).to_contain_text("37")
    expect(wall).not_to_have_title(re.compile("DRILL"))
    check_page(wall)
    page.goto("/advisor/drills/1/")
    expect(page.locator("tr", has_text="limited to")).to_contain_text("ada, after")
    check_page(page)
    assert [each for each in page.problems if "status of 400" not in each] == []
