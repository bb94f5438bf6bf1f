"""A messy workbook, from the upload page to the charge, in Chromium with a real worker."""

from datetime import datetime, timedelta

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support import cases
from tests.support.browser import check_page, choose, sign_in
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


def test_a_historians_exports_are_asked_about_one_question_at_a_time(page, site, tmp_path):
    for day in (11, 12):
        rows = [f"RDG.{name},2025-06-{day} 13:0{n},{4000 + n},kW,192" for n in range(3) for name in ("NET", "GROSS")]
        (tmp_path / f"pi_2025-06-{day}.csv").write_text(
            "\n".join(["Plant,Tag,Time,Value,Units,Quality", *(f"Ridge 1,{row}" for row in rows)])
        )
    (tmp_path / "notes.csv").write_text("Nothing,of use\n1,2")
    sign_in(page, site, "demo-staff")
    page.goto("/data/")
    page.get_by_label("Drop a file").set_input_files(sorted(tmp_path.glob("*.csv")))
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("Needs an answer")).to_have_count(2)
    page.get_by_role("link", name="pi_2025-06-11 and 1 more.zip").click()
    expect(page.get_by_role("region", name="The file's first rows")).to_contain_text("RDG.GROSS")
    check_page(page)
    page.get_by_role("button", name="Tag: RDG.GROSS").click()
    page.get_by_role("button", name="Take back Only rows where").click()
    page.get_by_role("button", name="Tag: RDG.NET").click()
    page.get_by_role("button", name="RIDGE", exact=True).wait_for()
    page.set_viewport_size({"width": 390, "height": 800})
    check_page(page)
    page.get_by_role("button", name="RIDGE", exact=True).click()
    page.get_by_role("button", name="Store it").click()
    expect(page.locator("#state")).to_have_text("Stored")
    choose(page, "Data")
    page.get_by_role("link", name="Mappings").click()
    expect(page.locator("#names")).to_contain_text("Ridge 1")
    check_page(page)
    assert page.problems == []


def test_a_customers_file_stays_chosen_while_its_question_is_answered(page, site, tmp_path):
    (tmp_path / "bill.csv").write_text("resource,Billed from,kwh,charge\nRIDGE,2025-06-10 13:15,2000,1000.00")
    sign_in(page, site, "demo-staff")
    page.goto("/bills/upload/")
    page.get_by_label("File", exact=False).first.set_input_files(tmp_path / "bill.csv")
    page.get_by_role("button", name="Store the bill").click()
    page.get_by_role("button", name="Billed from").click()
    expect(page.get_by_role("status")).to_contain_text("1 new")
