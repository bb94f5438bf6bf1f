"""A customer's own copy and the grid operator's."""

import re

import pytest
from django.core.management import CommandError, call_command

from portal.accounts import gate, installation, operations
from portal.accounts.models import Customer, Side
from portal.billing.approvals.models import Request, State
from portal.records.models import Order
from tests.support import billing, make, walk
from tests.support.portal import run_jobs


def test_a_portal_that_got_accounts_without_a_set_up_is_the_operators(empty_portal):
    assert installation.side() is None
    operations.add_user("sam", "staff", None, make.NOW)
    assert installation.side() == Side.OPERATOR


def test_an_administrator_sees_every_customer_and_an_analyst_one(own):
    Customer.objects.create(name="Vale Power")
    assert gate.visible(own.admin.user, Customer).count() == 2
    assert [each.name for each in gate.visible(own.owner.user, Customer)] == ["Ridge Wind LLC"]
    assert own.admin.client.get("/data/users/").status_code == 200
    assert own.owner.client.get("/data/users/").status_code == 404


def test_an_own_copy_has_no_bpa_staff(own):
    assert b"BPA staff" not in own.admin.client.get("/data/users/").content
    with pytest.raises(CommandError, match="has no role 'staff'"):
        call_command("adduser", "sam", "--role", "staff")


def test_the_operators_portal_has_no_administrators(people):
    with pytest.raises(CommandError, match="has no role 'admin'"):
        call_command("adduser", "ada", "--role", "admin")


def menu(person, path="/charges/", name="Main"):
    links = re.search(rf'aria-label="{name}">(.*?)</nav>', person.client.get(path).text, re.DOTALL)[1]
    return [
        label + "*" * bool(current) for current, label in re.findall(r'( aria-current="page")?>([^<>]+)</a>', links)
    ]


def test_an_own_copys_menu_follows_the_persons_work(own):
    assert menu(own.admin) == ["Today", "Advisor", "Charges*", "Bills", "Data", "Manage"]
    assert menu(own.owner, "/advisor/events/") == ["Today", "Advisor*", "Charges", "Bills", "Data"]
    assert menu(own.owner, "/advisor/events/", "This section")[:4] == ["Plants", "Wind state", "Alerts", "Events*"]


def test_a_plant_operators_menu_is_short_in_the_operators_portal_too(people):
    assert menu(people.teammate, "/advisor/events/") == ["Advisor*", "Charges", "Bills", "Data"]
    assert len(menu(people.teammate, "/advisor/events/", "This section")) <= 6


def test_the_operators_menu_has_its_issuing_and_deciding_pages(people):
    assert menu(people.staff) == ["Today", "Advisor", "Charges*", "Bills", "Data", "Manage"]
    staffs, owners = (set(menu(each, "/statements/", "This section")) for each in (people.staff, people.owner))
    assert (staffs - owners, {"Disputes", "Notices"} <= owners) == ({"Close a month", "Approvals"}, True)
    assert "Manage" not in menu(people.owner)


def test_an_own_copy_has_no_route_that_issues_or_decides(own):
    deciding = re.compile(r"(api/v1/)?(statements|disputes|notices|ledger|adjustments|drafts|unissued|approvals/$)")
    paths = ["/" + re.sub("<[^>]+>", "1", pattern) for _, pattern in walk.routes() if deciding.match(pattern)]
    assert {"/statements/", "/disputes/", "/notices/", "/approvals/", "/api/v1/drafts/"} <= set(paths)
    for path in paths:
        assert (own.admin.client.get(path).status_code, own.admin.client.post(path).status_code) == (404, 404), path
    assert own.admin.api.get("/api/v1/statements/").json() == own.admin.api.get("/api/v1/nowhere/").json()
    assert not [path for path in own.admin.api.get("/api/v1/schema/").json()["paths"] if deciding.match(path[1:])]


def test_an_administrator_hears_of_every_companys_plants(own):
    vale = Customer.objects.create(name="Vale Power")
    assert gate.people(vale.pk, "VALE") == [own.admin.user]


def test_an_own_copys_charge_is_an_estimate_on_its_page_in_the_api_and_in_its_download(own):
    pk = billing.charge().pk
    assert "Estimated from your data" in own.owner.client.get(f"/charges/{pk}/").text
    assert own.owner.api.get(f"/api/v1/charges/{pk}/").json()["estimate"] is True
    download = own.owner.client.get(f"/charges/{pk}/supporting-data/").getvalue()
    assert "the customer's estimates" in walk.words(download)


def test_a_lone_administrator_can_lower_any_sum(own):
    charge = billing.charge()
    void = own.admin.client.post(f"/voids/order/{Order.objects.get().pk}/", {"why": "It was never given."}, follow=True)
    seen = re.search(r'name="seen" value="(\w+)"', void.text)[1]
    own.admin.client.post(void.request["PATH_INFO"], {"action": "confirm", "seen": seen})
    run_jobs()
    charge.refresh_from_db()
    assert (charge.current.cents, "second person" in void.text) == (0, False)
    assert not Request.objects.filter(state=State.WAITING).exists()
