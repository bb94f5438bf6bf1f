"""The settlement pages of the demo, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_page, choose, sign_in
from tests.support.site import Site

pytestmark = [pytest.mark.slow, pytest.mark.once]


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    made = Site(tmp_path_factory.mktemp("site"))
    with made.running():
        yield made


def billed(site, kind):
    """One of Sagebrush's charges that is on a statement and not in dispute: its newest but one that costs something."""
    listed = site.api(f"settlements/?kind={kind}", "demo-analyst-2")["results"]
    return [each for each in listed if each["amount"] != "0.00" and not each["review"]][1]


@pytest.mark.parametrize(("width", "scheme"), [(1920, "light"), (390, "dark")])
def test_each_page_opens_fits_the_screen_and_has_no_serious_accessibility_fault(page, site, width, scheme):
    def check(selector):
        page.wait_for_selector(selector)
        check_page(page)

    page.set_viewport_size({"width": width, "height": 900})
    page.emulate_media(color_scheme=scheme)
    sign_in(page, site, "demo-staff")
    page.goto(f"/settlement/?month={billed(site, 'deviation')['start'][:7]}")
    check("#charged")
    page.get_by_role("row").get_by_role("link", name="SAGE-GAS").click()
    check("#heat .flagged")
    choose(page, "Data", "Tags")
    page.locator("tbody a").first.click()
    check("#chart .legend")
    expect(page.locator("#timeline .snapshot")).to_have_count(5)
    for name in ("Congestion offset", "Interties"):
        choose(page, "Charges", name)
        check("#chart .barlayer")
    page.locator("#queue a").first.click()
    check("#total")
    choose(page, "Charges", "Tariff")
    page.get_by_label("Parameter").select_option("deviation_thresholds")
    for label, text in (("From", "2020-01-01"), ("Value", "both"), ("Source", "A test.")):
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#preview")).to_contain_text("SAGE-GAS, persistent deviation")
    check("#preview")
    assert page.problems == []


@pytest.mark.parametrize(
    ("kind", "link"), [("deviation", "Dispute this charge"), ("intertie", "File a Notice of Disagreement")]
)
def test_a_charge_is_verified_disputed_and_credited(page, site, tmp_path, kind, link):
    charge = billed(site, kind)
    page.on("dialog", lambda dialog: dialog.accept())
    sign_in(page, site, "demo-analyst-2")
    page.goto(f"/settlement/charges/{charge['id']}/")
    with page.expect_download() as started:
        page.get_by_role("link", name="Download supporting data").click()
    started.value.save_as(tmp_path / "data.zip")
    assert page.locator("#total").inner_text() in site.run("verify", tmp_path / "data.zip").stdout
    page.get_by_role("link", name=link).click()
    page.get_by_label("Ground").select_option("other")
    page.get_by_label("Your statement").fill("It is too much.")
    page.get_by_role("button", name="File the dispute").click()
    expect(page.locator("#state")).to_have_text("Submitted")

    dispute = page.url
    page.context.clear_cookies()
    sign_in(page, site, "demo-staff")
    page.goto(dispute)
    expect(page.locator("#evidence")).to_contain_text("/MWh")
    page.get_by_label("Outcome").select_option("adjusted")
    page.get_by_label("Further credit").fill("100.01")
    page.get_by_label("Reason").fill("In part, it is.")
    page.get_by_role("button", name="Preview").click()
    page.locator("#decide button.primary").click()
    expect(page.locator("#state")).to_have_text("Decided: adjusted")
    page.goto(f"/settlement/charges/{charge['id']}/")
    expect(page.locator("#standing")).to_contain_text("decision, -$100.01")
    assert page.problems == []
