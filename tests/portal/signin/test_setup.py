"""Setting up an empty portal, by command and on its first page."""

import io
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command

from portal.accounts import installation
from portal.accounts.models import Customer, Installation, Side, User
from portal.demo import seed
from portal.signin import setup
from tests.support import make
from tests.support.portal import store
from tests.support.signin import PHRASE

pytestmark = pytest.mark.usefixtures("empty_portal")
PASSWORD = {"new_password1": PHRASE, "new_password2": PHRASE}
FORM = {"side": "own", "companies": "Ridge Wind LLC", "username": "ada", **PASSWORD}


def run(*arguments):
    return call_command("setup", *arguments, stdout=io.StringIO())


def companies():
    return sorted(Customer.objects.values_list("name", flat=True))


def test_the_command_makes_an_own_copy_whose_link_signs_its_administrator_in(client):
    link = run("--own", "Ridge Wind LLC").split()[-1]
    assert client.post(link, PASSWORD).status_code == 302
    assert client.get("/api/v1/account/").json()["role"] == "admin"
    assert (installation.side(), companies(), client.get(link).status_code) == (Side.OWN, ["Ridge Wind LLC"], 410)


def test_the_command_makes_the_operators_portal():
    run("--operator", "--username", "sam")
    assert (installation.side(), User.objects.get(username="sam").role) == (Side.OPERATOR, "staff")


def test_an_agent_names_each_company_and_keeps_one_that_was_loaded_already():
    store(make.resource())
    run("--own", "ridge  wind llc", "--own", "Vale Power", "--own", "Vale Power")
    assert companies() == ["Ridge Wind LLC", "Vale Power"]


def test_with_no_flag_the_command_asks(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("own\n1\nRidge Wind LLC\nVale Power\n\n"))
    run()
    assert (installation.side(), companies()) == (Side.OWN, ["Ridge Wind LLC", "Vale Power"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "with --own"),
        (("--own", " "), "cannot be a company's name"),
        (("--own", "Ridge", "--own", "x" * 200), "at most 120"),
        (("--own", "Ridge", "--username", "a b"), "valid username"),
        (("--own", "Ridge", "--email", "nowhere"), "valid email"),
    ],
)
def test_a_refused_set_up_leaves_the_portal_empty(monkeypatch, arguments, cause):
    monkeypatch.setattr("sys.stdin", io.StringIO())
    with pytest.raises(CommandError, match=cause):
        run(*arguments)
    assert (installation.side(), companies()) == (None, [])


def test_a_portal_is_set_up_once():
    run("--own", "Ridge Wind LLC")
    with pytest.raises(CommandError, match=r"already, as a customer's own copy.*adduser admin --reset"):
        run("--operator")
    with pytest.raises(CommandError, match="an administrator already"):
        call_command("firstadmin", "eve")


def test_an_existing_installation_stays_the_operators(people):
    with pytest.raises(CommandError, match="already, as the grid operator's"):
        run("--own", "Ridge Wind LLC")
    assert (Installation.objects.count(), setup.invitation()) == (0, "")


def test_the_first_page_needs_the_printed_link_which_works_once(client):
    link = setup.invitation().split()[-1]
    assert "not set up yet" in client.get("/", follow=True).text
    assert [client.post(wrong, FORM).status_code for wrong in ("/setup/", f"{link}x")] == [410, 410]
    assert client.post(link, FORM | {"companies": "Ridge Wind LLC\r\n\r\nVale Power\r\n"}).url == "/"
    assert client.get("/api/v1/account/").json()["role"] == "admin"
    assert companies() == ["Ridge Wind LLC", "Vale Power"]
    assert client.post(link, FORM | {"username": "eve"}).status_code == 410


def test_the_printed_link_expires(client, monkeypatch):
    link = setup.link()
    monkeypatch.setattr(setup, "LIFE", timedelta(seconds=-1))
    assert client.get(link).status_code == 410


@pytest.mark.parametrize("mistake", [{"companies": ""}, {"new_password2": "another"}, {"username": "a b"}])
def test_a_mistake_on_the_first_page_can_be_put_right(client, mistake):
    assert client.post(setup.link(), FORM | mistake).status_code == 400
    assert client.post(setup.link(), FORM).status_code == 302


def test_the_demo_stays_out_of_a_real_own_copy(own):
    assert (seed.seed(make.NOW), companies()) == ([], ["Ridge Wind LLC"])


def test_the_operators_portal_refuses_the_demo_of_an_own_copy(people):
    with pytest.raises(seed.RefusedError, match="the grid operator's"):
        seed.seed(make.NOW, own=True)
