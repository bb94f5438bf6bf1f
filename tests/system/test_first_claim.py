"""The customers' tutorial, in Chromium: from an empty home to a claim's PDF, and on to the money."""

import re

import pytest
from playwright.sync_api import expect

from ftc.commands.verify import verify
from tests.support import walk
from tests.support.browser import check_page
from tests.support.cases import ROOT
from tests.support.signin import PHRASE
from tests.support.site import Site

pytestmark = [pytest.mark.slow, pytest.mark.once]
ANSWER = (
    "BPA billed $1,947.51. We compute $289.17. The difference is what you get if replacement tag 0012399 is overlooked."
)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    made = Site(tmp_path_factory.mktemp("own"))
    with made.running("serve"):
        yield made


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def fill(form, **values):
    for label, value in values.items():
        form.get_by_label(label, exact=True).fill(value)


def download(page, name):
    with page.expect_download() as started:
        follow(page, name)
    return started.value.path()


def upload(page, next_step, name):
    follow(page, "Today")
    expect(page.get_by_role("heading", level=1)).to_have_text(f"Next: {next_step}")
    follow(page, "Upload a file")
    page.get_by_label("Drop a file").set_input_files(ROOT / "examples/first-claim" / name)
    press(page, "Preview")
    # The page asks only what the file leaves open.
    offered = page.locator(".answers button[value='table=profiles'], .answers button:text-is('RIDGE'), .entry .primary")
    while offered.first.inner_text() != "Store it":
        with page.expect_navigation():
            offered.first.click()
    press(page, "Store it")
    expect(page.locator("#state")).to_have_text("Stored")


def record_money(page, amount):
    page.locator("#credited summary").click()
    page.get_by_label("Amount recovered, $").fill(amount)
    press(page, "Record money recovered")


def test_two_exports_and_a_total_become_a_claim(page, site):
    page.goto(re.search(r"http\S+/setup/\S+", site.output)[0])
    fill(
        page, **{"Company": "Ridge Wind LLC", "Your username": "ada", "New password": PHRASE, "The same again": PHRASE}
    )
    press(page, "Set up and sign in")
    follow(page, "Add a plant")
    fill(page, Name="RIDGE")
    page.get_by_label("Kind").select_option("wind")
    press(page, "Save")
    upload(page, "meter readings", "historian-export.csv")
    upload(page, "tag profiles", "tag-profile.csv")

    follow(page, "Today")
    follow(page, "Enter a month's total")
    fill(page, **{"Month": "2025-06", "Failure to Comply charge, $": "1,947.51"})
    press(page, "Check this bill")
    expect(page.locator("#answer")).to_have_text(ANSWER)
    assert ANSWER in (ROOT / "docs/customers/tutorial.md").read_text()

    follow(page, "Draft a billing dispute")
    fill(page, **{"Signed by": "Ada, for Ridge Wind"})
    check_page(page)
    press(page, "Draft the letter")
    letter = " ".join(walk.words(download(page, "Letter (PDF)").read_bytes()).split())
    for words in ("We dispute $1,658.34", "replacement tag 0012399 is overlooked", "B.4.a", "not BPA's words"):
        assert words in letter
    assert "We dispute $1,658.34" in walk.words(download(page, "Letter to edit (Word)").read_bytes())
    verdict = verify(download(page, "Evidence (ZIP)"))
    assert (verdict.differences, str(verdict.total)) == ([], "289.17")

    page.set_viewport_size({"width": 390, "height": 844})
    press(page, "Record that it was sent")
    record_money(page, "165.83")
    press(page, "Undo: Money recovered")
    expect(page.locator("#answer")).to_contain_text("$0.00 is recovered")
    check_page(page)
    record_money(page, "1,658.34")
    expect(page.locator("#answer")).to_have_text("All of the $1,658.34 is recovered.")
    follow(page, "Claims")
    expect(page.locator("#answer")).to_have_text("$1,658.34 has been claimed, and $1,658.34 of it is recovered.")
    check_page(page)
    assert page.problems == []
