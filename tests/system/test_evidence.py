"""Checking a bill, a range's supporting data and force majeure, in Chromium on the demo."""

from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_page, sign_in
from tests.support.site import Site

pytestmark = [pytest.mark.slow, pytest.mark.once]


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    made = Site(tmp_path_factory.mktemp("site"))
    with made.running():
        yield made


def test_an_analyst_finds_a_difference_tries_a_what_if_and_verifies_a_range(page, site, tmp_path):
    page.set_viewport_size({"width": 390, "height": 800})
    sign_in(page, site, "demo-analyst")
    months = [f"/bills/?month={each}" for each in bill_months(page)]
    page.goto(next(url for url in months if site.api(url[1:], "demo-analyst")["differences"]))
    page.get_by_label("Differences only").check()
    page.get_by_role("button", name="Apply").click()
    page.wait_for_url("**differences=on**")
    intervals = page.get_by_role("region", name="Intervals")
    expect(intervals.get_by_text("Agrees.")).to_have_count(0)
    check_page(page)
    intervals.locator("tbody a").first.click()
    page.get_by_role("link", name="What if…").click()
    page.get_by_role("group", name="Other readings").get_by_label("MW").fill("0")
    page.get_by_role("button", name="Work it out").click()
    expect(page.locator("#what-if-total")).to_have_text("$0.00")
    expect(page.locator("#chart .legend").get_by_text("BPA's meter")).to_be_visible()
    check_page(page)

    page.goto("/supporting-data/")
    page.get_by_role("button", name="Prepare the ZIP").click()
    with page.expect_download(timeout=90_000) as download:  # the page must notice by itself that it is ready
        page.get_by_role("link", name="Download the ZIP").click(timeout=90_000)
    download.value.save_as(tmp_path / "range.zip")
    verified = site.run("verify", tmp_path / "range.zip", "--sum", page.locator("#manifest-sum").inner_text())
    assert (verified.returncode, "simulated data" in verified.stdout) == (0, True)
    check_page(page)
    assert page.problems == []


def test_an_analyst_enters_a_months_total_corrects_it_and_loads_bpas_readings(page, site, tmp_path):
    sign_in(page, site, "demo-analyst")
    charge = site.api("charges/?sort=largest", "demo-analyst")["results"][0]
    start = datetime.fromisoformat(charge["start"])
    page.goto("/bills/")
    page.get_by_role("link", name="Enter a month's total").click()
    page.get_by_label("For", exact=True).select_option(label=f"{charge['resource']} only ({charge['customer']})")
    page.get_by_label("Month").fill(f"{start:%Y-%m}")
    page.get_by_label("Failure to Comply charge").fill("1.23")
    check_page(page)
    page.get_by_role("button", name="Check this bill").click()
    expect(page.locator("#answer")).to_contain_text("No reading of the practice")
    page.get_by_role("link", name="Correct the total").click()
    page.get_by_label("Failure to Comply charge").fill("$12,300")
    page.get_by_role("button", name="Check this bill").click()
    expect(page.locator("#answer")).to_contain_text("BPA billed $12,300.00.")

    rows = (f"{(start + timedelta(minutes=minute)).isoformat()},0\n" for minute in range(60))
    (tmp_path / "from-bpa.csv").write_text("Time,MW\n" + "".join(rows))
    page.get_by_role("link", name="Load BPA's supporting data").click()
    page.get_by_label("File", exact=False).first.set_input_files(tmp_path / "from-bpa.csv")
    page.get_by_role("button", name="Load it beside ours").click()
    page.get_by_role("link", name="See where it differs").click()
    expect(page.locator("#supplied")).to_contain_text("BPA's: 0 MW")
    page.get_by_text("What each other reading").click()
    page.set_viewport_size({"width": 390, "height": 800})
    check_page(page)
    page.get_by_role("button", name="Set aside").click()
    expect(page.locator("#their-answer")).to_have_count(0)
    assert page.problems == []


def bill_months(page):
    page.goto("/bills/")
    return [option.get_attribute("value") for option in page.locator("#id_month option").all()]


def test_staff_see_what_is_overdue_and_grant_force_majeure(page, site):
    sign_in(page, site, "demo-staff")
    page.goto("/notices/")
    expect(page.locator("#deadlines tr.over")).to_contain_text("days overdue")
    check_page(page)
    page.locator("#deadlines").get_by_role("link", name="Force majeure").click()
    page.get_by_text("Decide", exact=True).click()
    page.get_by_label("Outcome").select_option("Grant")
    page.get_by_label("Best efforts").select_option("Were used")
    page.get_by_label("Share to waive").fill("1")
    page.get_by_label("Every interval").check()
    page.get_by_label("Reason").fill("The outage is confirmed.")
    check_page(page)
    page.get_by_role("button", name="Record the decision").click()
    expect(page.locator("#effect")).to_contain_text("lowers charges by")
    page.get_by_role("button", name="Confirm").click()
    expect(page.locator("#state")).to_have_text("Granted")
    expect(page.locator("#thread")).to_contain_text("1% is waived")
    assert page.problems == []
