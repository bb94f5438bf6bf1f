"""A messy workbook, from the upload page to the charge, in Chromium with a real worker."""

from datetime import datetime, timedelta

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support import cases
from tests.support.browser import check_page, sign_in
from tests.support.services import wait_for
from tests.support.site import Site

pytestmark = [pytest.mark.slow, pytest.mark.once]


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    made = Site(tmp_path_factory.mktemp("site"))
    with made.running():
        made.run("load", cases.FTC / "reload")
        yield made
    assert "Traceback" not in made.output


def test_a_messy_workbook_is_previewed_and_confirmed_and_the_charge_changes(page, site, tmp_path):
    def charges():
        listed = site.api("charges/?resource=RIDGE")
        return not listed["updating"] and listed["results"]

    (charge,) = wait_for(charges, "the worker")
    minutes = site.api(f"charges/{charge['id']}/")["minutes"]
    first = datetime.fromisoformat(next(each["start"] for each in minutes if float(each["excess_kwh"]))).replace(
        tzinfo=None
    )
    book = openpyxl.Workbook()
    book.active.append(["Sent on request"])
    sheet = book.create_sheet("Historian")
    for row in (["Ridge, one-minute output"], [], [" DATE ", "time", "RIDGE (kW)"]):
        sheet.append(row)
    for count, kw in enumerate([0, 0, "I/O Timeout", 0, 0]):
        at = first + timedelta(minutes=count)
        sheet.append([at.date(), at.time(), kw])
    sheet.append(["Total", None, 0])
    book.save(tmp_path / "June export.xlsx")

    page.set_viewport_size({"width": 390, "height": 800})
    sign_in(page, site, "demo-staff")
    page.get_by_role("link", name="Data", exact=True).click()
    page.get_by_label("Drop a file").set_input_files(tmp_path / "June export.xlsx")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#understood")).to_contain_text('"I/O Timeout" in 1')
    expect(page.locator("#changes")).to_contain_text("4 stored values")
    after = page.locator("#changes td.strong").inner_text()
    page.wait_for_selector("#chart .legend")
    check_page(page)
    assert charges() == [charge]

    page.get_by_role("button", name="Store it").click()
    expect(page.locator("#state")).to_have_text("Stored")
    assert wait_for(charges, "the worker")[0]["charge"] != charge["charge"]
    page.locator("#changes a").click()
    expect(page.locator("#total")).to_have_text(after)
    for path in ("data/", "data/orders/", "data/customers/", "data/plants/", "data/users/", "account/tokens/"):
        page.goto(f"/{path}")
        check_page(page)
    assert page.problems == []
