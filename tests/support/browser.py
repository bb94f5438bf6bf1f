"""Steps that the browser tests share."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

# tests/halves.py sets this while the other half of CI runs the same test. Axe is slow, and the markup is the same.
audited_elsewhere = False


def sign_in(page, site, username):
    page.goto("/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(site.account(username)["password"])
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()


def choose(page, section, entry=None):
    """Open a section of the menu, and one of its entries."""
    page.get_by_role("navigation", name="Main").get_by_role("link", name=section).click()
    if entry:
        page.get_by_role("navigation", name="This section").get_by_role("link", name=entry).click()


def check_page(page):
    """It does not scroll sideways, and has no serious accessibility fault."""
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"], page.url
    if audited_elsewhere:
        return
    faults = Axe().run(page).response["violations"]
    assert [(f["id"], f["nodes"][0]["html"]) for f in faults if f["impact"] in ("serious", "critical")] == []


def download(page, control, folder):
    with page.expect_download() as started:
        control.click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def check_on_a_phone(page):
    """On a phone in the dark, and then at a desk."""
    page.wait_for_load_state()
    page.set_viewport_size({"width": 390, "height": 800})
    page.emulate_media(color_scheme="dark")
    page.wait_for_function("() => document.documentElement.scrollWidth <= 390")
    check_page(page)
    page.set_viewport_size({"width": 1360, "height": 900})
    page.emulate_media(color_scheme="light")
