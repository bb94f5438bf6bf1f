"""From an issued charge to a credit, in Chromium, on a portal that starts empty and has a real worker."""

import csv
import io
from decimal import Decimal

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support.browser import check_on_a_phone, choose, download, sign_in
from tests.support.services import wait_for
from tests.support.site import EmptySite

pytestmark = [pytest.mark.slow, pytest.mark.once]
# 12 MW over a limit for 45 minutes at $500/MWh: $1,500 in each of three intervals.
TABLES = {
    "resources": "resource,customer,kind\nRIDGE,Ridge Wind LLC,wind",
    "orders": "order_id,resource,kind,channel,issued_at,start,stop,mw\n"
    "L1,RIDGE,limit,signal,2025-06-10 12:00,2025-06-10 13:00,2025-06-10 13:45,100",
    "meter": "resource,start,mw\n" + "\n".join(f"RIDGE,2025-06-10 13:{minute:02},112" for minute in range(60)),
    "prices": "series,start,price,seconds\nmidc,2025-06-10 13:00,40,3600",
}
ROLES = {
    "analyst": ["analyst", "--customer", "Ridge Wind LLC"],
    "clerk": ["staff"],
    "manager": ["staff"],
    "feed": ["feed"],
}


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    made, folder = EmptySite(tmp_path_factory.mktemp("site")), tmp_path_factory.mktemp("june")
    for name, text in TABLES.items():
        (folder / f"{name}.csv").write_text(text)
    assert made.run("load", folder).returncode == 0
    for name, role in ROLES.items():
        made.add_user(name, role)
    with made.running("serve"):
        wait_for(lambda: made.api("charges/", "clerk")["results"], "the first assessment")
        yield made


def become(page, site, username, menu):
    page.context.clear_cookies()
    sign_in(page, site, username)
    choose(page, "Bills", menu)


def test_a_charge_is_issued_verified_disputed_corrected_decided_and_credited(page, site, tmp_path):
    page.on("dialog", lambda dialog: dialog.accept())
    become(page, site, "clerk", "Close a month")
    check_on_a_phone(page)
    page.locator("#issue").get_by_role("link", name="Ridge Wind LLC").click()
    check_on_a_phone(page)
    page.get_by_role("button", name="Issue for $4,500.00").click()
    site.wait_for_email("analyst", "Statement S-001-0001")

    become(page, site, "analyst", "Statements")
    page.get_by_role("link", name="Statement S-001-0001").click()
    check_on_a_phone(page)
    page.get_by_role("link", name="Charge 1, version 1").click()
    original = download(page, page.get_by_text("Download supporting data"), tmp_path)
    verified = site.run("verify", original)
    assert (verified.returncode, "$4,500.00" in verified.stdout) == (0, True)

    page.get_by_role("link", name="Dispute this charge").click()
    page.get_by_label("13:30 PDT").uncheck()
    expect(page.locator("[data-sum]")).to_have_text("$3,000.00")
    page.get_by_label("Ground").select_option("meter")
    page.get_by_label("Your statement").fill("Our check meter reads lower, and the order reached us late.")
    check_on_a_phone(page)
    page.get_by_role("button", name="File the dispute").dblclick()
    expect(page.locator("#state")).to_have_text("Submitted")
    assert site.api("disputes/", "analyst")["count"] == 1
    site.wait_for_email("clerk", "Filed the dispute")

    become(page, site, "clerk", "Disputes")
    check_on_a_phone(page)
    page.get_by_role("link", name="D-001-0001").click()
    expect(page.locator("#chart .legend").get_by_text("In dispute")).to_be_visible()
    for text, button in (
        ("Our meter is due a test.", "Add a staff note"),
        ("Send the readings.", "Request information"),
    ):
        page.get_by_label("Message").fill(text)
        page.get_by_role("button", name=button).click()
        expect(page.locator("#latest")).to_contain_text(text)
    site.wait_for_email("analyst", "Requested information")

    become(page, site, "analyst", "Disputes")
    page.get_by_role("link", name="D-001-0001").click()
    expect(page.locator("#state")).to_have_text("Information requested")
    assert "due a test" not in page.content()
    page.get_by_label("Message").fill("Here they are.")
    page.get_by_label("Attachments").set_input_files({"name": "check.csv", "mimeType": "text/csv", "buffer": b"106.01"})
    page.get_by_role("button", name="Send the answer").click()
    expect(page.locator("#state")).to_have_text("Under review")

    # 6.01 MW over for 15 minutes is 1,502.5 kWh, or $751.25.
    site.api(
        "ingest/meter/",
        "feed",
        [{"resource": "RIDGE", "start": f"2025-06-10 13:{n:02}", "mw": "106.01"} for n in range(15)],
    )
    wait_for(lambda: site.api("charges/1/", "clerk")["charge"] == "3751.25", "the reassessment")

    become(page, site, "clerk", "Disputes")
    page.get_by_role("link", name="D-001-0001").click()
    assert download(page, page.locator("#particulars").get_by_text("check.csv"), tmp_path).read_bytes() == b"106.01"
    expect(page.locator("#timeline")).to_contain_text("became 106.01 MW")
    page.get_by_label("Outcome").select_option("adjusted")
    page.get_by_label("Further credit").fill("500.01")
    page.get_by_label("Reason").fill("The meter read high, and the signal was slow.")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#preview")).to_contain_text("credit of $1,248.76")
    check_on_a_phone(page)
    page.get_by_role("button", name="Send for a second approval").click()
    expect(page.locator("#decide")).to_contain_text("Another member of staff must approve it")

    become(page, site, "manager", "Disputes")
    page.get_by_role("link", name="D-001-0001").click()
    page.get_by_role("button", name="Approve and issue").click()
    expect(page.locator("#state")).to_have_text("Decided: adjusted")
    choose(page, "Manage", "Audit trail")
    expect(page.get_by_role("row").filter(has_text=original.name)).to_contain_text("analyst")
    check_on_a_phone(page)
    site.wait_for_email("analyst", "Decided the dispute")

    become(page, site, "analyst", "Disputes")
    page.get_by_role("link", name="D-001-0001").click()
    letter = PdfReader(download(page, page.get_by_role("link", name="Letter"), tmp_path)).pages[0].extract_text()
    assert "the signal was slow" in letter
    page.get_by_role("button", name="Accept the decision").click()
    expect(page.locator("#state")).to_have_text("Closed: adjusted")
    page.get_by_role("link", name="Credit S-001-0002").click()
    rows = csv.DictReader(io.StringIO(download(page, page.get_by_role("link", name="CSV"), tmp_path).read_text()))
    assert [(row["cause"], row["amount"]) for row in rows] == [
        ("correction", "-748.75"),
        ("decision", "-166.86"),
        ("decision", "-333.15"),
    ]
    page.get_by_role("link", name="What changed").click()
    expect(page.locator("#inputs tbody")).to_contain_text("106.01 MW")
    expect(page.locator("#minutes tbody tr")).to_have_count(15)
    check_on_a_phone(page)

    page.goto("/statements/ledger/1/")
    check_on_a_phone(page)
    shown = [page.locator(f"#{name}").inner_text() for name in ("charged", "corrected", "decided", "total")]
    assert shown == ["$4,500.00", "-$748.75", "-$500.01", "$3,251.24"]
    assert sum(Decimal(each["total"]) for each in site.api("statements/", "analyst")["results"]) == Decimal("3251.24")
    assert site.run("verify", original).returncode == 0
    assert page.problems == []
    assert "Traceback" not in site.output


def test_a_mistake_is_withdrawn_and_what_a_feed_lowers_is_held_until_it_is_approved(page, site):
    def expect_state(text):
        expect(page.locator("#state")).to_have_text(text)
        check_on_a_phone(page)

    become(page, site, "clerk", "Approvals")
    page.goto("/voids/readings/?resource=RIDGE&source=bpa&start=2025-06-10+13:30&stop=2025-06-10+13:45")
    page.get_by_label("Reason").fill("The wrong quarter of an hour.")
    page.get_by_label("Reason").press("Enter")
    expect(page.locator("#effect")).to_contain_text("lowers charges by $1,500.00")
    expect_state("Not yet confirmed")
    page.get_by_role("button", name="Send for approval").click()
    site.wait_for_email("manager", "Approval needed: Void")
    page.get_by_role("button", name="Withdraw the request").click()
    expect_state("Withdrawn")

    rows = [{"resource": "RIDGE", "start": f"2025-06-10 13:{minute}", "mw": "100"} for minute in range(30, 45)]
    site.api("ingest/meter/", "feed", rows)
    site.wait_for_email("manager", "Approval needed: A lower figure")
    become(page, site, "manager", "Approvals")
    check_on_a_phone(page)
    page.get_by_role("link", name="A lower figure for Ridge Wind LLC").click()
    expect_state("Waiting for a second person")
    page.get_by_role("button", name="Approve").click()
    expect_state("Approved by manager")
