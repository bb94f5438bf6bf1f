"""The demo portal in Chromium."""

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


def test_an_analyst_opens_a_charge_and_follows_the_chart_to_a_minute(page, site):
    latest = site.api("charges/?resource=BASALT-1", "demo-analyst")["results"][0]
    sign_in(page, site, "demo-analyst")
    choose(page, "Charges")
    page.get_by_label("Resource").select_option("BASALT-1")
    page.get_by_role("button", name="Apply").click()
    page.wait_for_url("**resource=BASALT-1**")
    page.locator("tbody a").first.click()

    expect(page.locator("#total")).to_have_text(f"${latest['charge']}")
    for name in ("Generation", "FTC Level", "Higher Of", "Touch", "Excess", "Response time", "Ramp"):
        expect(page.locator("#chart .legend").get_by_text(name, exact=True)).to_be_visible()
    assert page.locator("#chart .scatterlayer path.js-line").count() >= 4

    plot = page.locator("#chart .nsewdrag").first.bounding_box()
    page.mouse.move(x := plot["x"] + plot["width"] * 30.5 / 80, y := plot["y"] + plot["height"] / 2)
    expect(page.locator("#chart .hovertext")).to_contain_text("Touch Line")
    page.mouse.click(x, y)
    expect(page.locator("tr:target")).to_contain_text("that is not allowed yet")

    page.get_by_label("Only minutes that are over").check()
    assert page.locator("#minutes tbody tr:visible").count() == page.locator("#minutes tr.over").count() > 0
    assert page.problems == []


def test_another_customers_charge_is_a_404_and_signing_out_ends_access(page, site):
    theirs = site.api("charges/", "demo-analyst-2")["results"][0]
    sign_in(page, site, "demo-analyst")
    assert page.goto(f"/charges/{theirs['id']}/").status == 404
    assert theirs["resource"] not in page.content()
    page.get_by_role("button", name="Sign out").click()
    page.goto("/charges/")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


@pytest.mark.parametrize(("width", "scheme"), [(1920, "light"), (390, "dark")])
def test_pages_fit_the_screen_and_have_no_serious_accessibility_fault(page, site, width, scheme):
    page.set_viewport_size({"width": width, "height": 900})
    page.emulate_media(color_scheme=scheme)
    page.goto("/")
    check_page(page)
    sign_in(page, site, "demo-staff")
    check_page(page)
    for query in ("status=review", "status=incomplete", "resource=LARCH-MILL"):
        page.goto(f"/charges/{site.api(f'charges/?{query}')['results'][0]['id']}/")
        page.wait_for_selector("#chart .legend")
        check_page(page)
    assert page.problems == []
