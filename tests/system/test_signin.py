"""From an empty portal to a colleague who signs in, in Chromium, with a real worker sending the mail."""

import email
import re
import time

import pyotp
import pytest
from playwright.sync_api import expect

from tests.support import provider as mock
from tests.support.browser import check_page, choose
from tests.support.services import wait_for
from tests.support.signin import PHRASE
from tests.support.site import Site

pytestmark = [pytest.mark.slow, pytest.mark.once]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    made = Site(tmp_path_factory.mktemp("signin"))
    with mock.running() as made.provider:
        made.env |= {"OIDC_ISSUER": made.provider.issuer, "OIDC_NAME": "Example ID", "no_proxy": "127.0.0.1"}
        made.env |= {"OIDC_CLIENT_ID": mock.CLIENT_ID, "OIDC_CLIENT_SECRET": mock.CLIENT_SECRET}
        with made.running("serve"):
            yield made


def links(site):
    letters = (email.message_from_bytes(file.read_bytes()) for file in site.home.glob("mail/*"))
    return re.findall(r"http\S+/welcome/\S+", "".join(each.get_payload(decode=True).decode() for each in letters))


def press(page, button, heading, **fields):
    for label, value in fields.items():
        page.get_by_label(label).fill(value)
    page.get_by_role("button", name=button).click()
    expect(page.get_by_role("heading", name=heading, level=1)).to_be_visible()


def accept(page, link):
    page.goto(link)
    check_page(page)
    press(page, "Save and sign in", "Nothing needs you now", **{"New password": PHRASE, "The same again": PHRASE})


def test_an_invited_colleague_enrols_and_signs_in_each_way(page, site):
    page.set_viewport_size({"width": 390, "height": 844})
    accept(page, site.run("firstadmin", "ada").stdout.split()[-1])
    page.goto("/data/users/")
    page.get_by_label("Role").select_option("staff")
    press(page, "Send an invitation", "Users", Username="grace", Email="grace@example.test")
    expect(page.get_by_text("The invitation is on its way")).to_be_visible()
    check_page(page)
    press(page, "Sign out", "Sign in")

    wait_for(lambda: links(site), "the invitation")
    accept(page, *links(site))
    page.goto("/account/second-factor/enrol/")
    check_page(page)
    assert page.locator(".qr").evaluate("picture => picture.naturalWidth")
    app = pyotp.TOTP(page.locator("#key").inner_text().replace(" ", ""))
    in_link = pyotp.parse_uri(page.get_by_role("link", name="add the account").get_attribute("href"))
    assert in_link.secret == app.secret
    press(page, "Turn it on", "Your recovery codes", Code=app.now())
    spare = page.locator("#codes code").first.inner_text()
    page.get_by_role("link", name="I have kept them").click()
    page.get_by_role("button", name="Link it").click()
    expect(page.get_by_text("is linked to Example ID")).to_be_visible()

    press(page, "Sign out", "Sign in")
    press(page, "Sign in", "Enter your code", Username="grace", Password=PHRASE)
    press(page, "Sign in", "Nothing needs you now", Code=app.at(int(time.time()) + 30))  # the present one is used up
    press(page, "Sign out", "Sign in")
    press(page, "Use Example ID", "Enter your code")
    press(page, "Sign in", "Second factor", Code=spare)
    page.goto("/account/sessions/")
    check_page(page)
    choose(page, "Manage", "Status")
    expect(page.get_by_role("heading", name="Queue")).to_be_visible()
    check_page(page)
    assert [each for each in page.problems if not each.startswith(site.provider.issuer)] == []

    page.evaluate("document.body.append(Object.assign(document.createElement('script'), {text: 'window.ran = 1'}))")
    assert page.evaluate("window.ran") is None, "the policy lets no inline script run"
