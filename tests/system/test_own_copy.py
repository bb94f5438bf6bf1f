"""From an empty home to the report, in Chromium, by the link that the server prints."""

import re

import pytest
from playwright.sync_api import expect

from tests.support import walk
from tests.support.browser import check_page, choose
from tests.support.signin import PHRASE
from tests.support.site import Site

pytestmark = [pytest.mark.slow, pytest.mark.once]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    made = Site(tmp_path_factory.mktemp("own"))
    with made.running("serve"):
        yield made


def test_the_first_page_leads_to_the_checklist_and_the_report(page, site):
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(re.search(r"http\S+/setup/\S+", site.output)[0])
    check_page(page)
    fields = {"Company": "Ridge Wind LLC", "Your username": "ada", "New password": PHRASE, "The same again": PHRASE}
    for label, value in fields.items():
        page.get_by_label(label, exact=True).fill(value)
    page.get_by_role("button", name="Set up and sign in").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Next: plants")
    check_page(page)

    page.get_by_role("link", name="Add a plant").click()
    page.get_by_label("Name", exact=True).fill("RIDGE")
    page.get_by_label("Kind").select_option("wind")
    page.get_by_role("button", name="Save").click()
    choose(page, "Today")
    expect(page.get_by_role("heading", level=1)).to_have_text("Next: meter readings")

    choose(page, "Bills", "Report")
    expect(page.locator("#answer")).to_contain_text("Nothing can be estimated")
    check_page(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF").click()
    assert "RIDGE" in walk.words(download.value.path().read_bytes())
    assert page.problems == []
