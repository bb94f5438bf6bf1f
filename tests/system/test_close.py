"""Closing a month of 500 plants with 20 exceptions, in Chromium, on an empty portal with a real worker."""

import csv
import io
import re
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_on_a_phone, choose, download, sign_in
from tests.support.services import wait_for
from tests.support.site import EmptySite

pytestmark = [pytest.mark.slow, pytest.mark.once]
PLANTS, EXCEPTIONS = range(500), 20
# Each plant is 12 MW over a limit for 15 minutes, which is $1,500. An exception lacks its last five readings: $1,000.
TOTAL = (len(PLANTS) - EXCEPTIONS) * 1500 + EXCEPTIONS * 1000
TABLES = {
    "resources": ["resource,customer,kind", *(f"P{n:03},Customer {n % 50:02},wind" for n in PLANTS)],
    "orders": [
        "order_id,resource,kind,channel,issued_at,start,stop,mw",
        *(f"L{n},P{n:03},limit,signal,2025-06-10 12:00,2025-06-10 13:00,2025-06-10 13:15,100" for n in PLANTS),
    ],
    "meter": [
        "resource,start,mw",
        *(f"P{n:03},2025-06-10 13:{minute:02},112" for n in PLANTS for minute in range(10 if n < EXCEPTIONS else 15)),
    ],
    "prices": ["series,start,price,seconds", "midc,2025-06-10 13:00,40,3600"],
}


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    made, folder = EmptySite(tmp_path_factory.mktemp("site")), tmp_path_factory.mktemp("june")
    for name, lines in TABLES.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))
    assert made.run("load", folder).returncode == 0
    for name in ("clerk", "manager"):
        made.add_user(name, ["staff"])
    with made.running("serve"):
        wait_for(lambda: not made.api("charges/", "clerk")["updating"], "the assessments", seconds=600)
        yield made


def test_a_mistaken_judgement_of_many_is_undone(page, site):
    sign_in(page, site, "clerk")
    check_on_a_phone(page)
    choose(page, "Bills")
    for button, answer in (
        ("Leave for later", "50 statements are ready"),
        ("Undo the judgement", "20 exceptions need"),
    ):
        page.goto("/close/2025/6/#judge")
        page.get_by_role("button", name="Tick all").click()
        expect(page.locator("[data-sum]")).to_have_text("$20,000.00")
        page.get_by_role("button", name=button).click()
        expect(page.locator("#answer")).to_contain_text(answer)
    check_on_a_phone(page)
    page.get_by_role("search").get_by_role("searchbox").fill("p499")
    page.keyboard.press("Enter")
    expect(page.get_by_role("main").get_by_role("link", name="P499").first).to_be_visible()
    check_on_a_phone(page)
    assert page.problems == []


def test_the_close_takes_no_more_page_loads_than_its_exceptions_plus_ten(page, site, tmp_path):
    loads = []
    page.on("domcontentloaded", lambda _: loads.append(page.url))
    sign_in(page, site, "clerk")
    page.get_by_role("link", name="Close the month").click()
    page.locator("#judge tbody a").first.click()
    check_on_a_phone(page)
    for number in range(1, EXCEPTIONS + 1):
        expect(page).to_have_title(re.compile(f"Exception {number} of {EXCEPTIONS}"))
        page.get_by_label("Reason").fill("The meter's log is lost for good.")
        page.get_by_role("button", name="Bill as it stands").click()
    page.get_by_role("button", name=f"Ask to issue 50 statements for ${TOTAL:,}.00").click()
    expect(page.locator("#answer")).to_have_text("The statements wait for a second person.")

    page.context.clear_cookies()
    sign_in(page, site, "manager")
    page.get_by_role("link", name="Approve or reject").click()
    page.get_by_role("button", name="Approve").click()
    wait_for(lambda: site.api("statements/", "clerk")["results"], "the worker", seconds=300)
    page.goto("/close/")
    page.get_by_role("button", name=f"Make the file, for ${TOTAL:,}.00").click()
    expect(page.locator("#answer")).to_have_text("This month is issued and exported.")
    first, again = (download(page, page.locator(".billing-file a"), tmp_path).read_bytes() for _ in range(2))
    rows = list(csv.DictReader(io.StringIO(first.decode())))
    assert (first, sum(Decimal(row["amount"] or 0) for row in rows)) == (again, TOTAL)
    assert (rows[-1]["control_lines"], Decimal(rows[-1]["control_amount"])) == ("500", TOTAL)
    # The approval's page is loaded twice, and then refreshes itself for as long as the worker takes.
    others = [url for url in loads if "/sign-in/" not in url and "/approvals/" not in url]
    assert len(others) + 2 <= EXCEPTIONS + 10
    assert (page.problems, "Traceback" in site.output) == ([], False)
