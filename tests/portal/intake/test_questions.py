"""Likely mistakes are asked about before they are stored, and a save that changes nothing says so."""

import re

import pytest

from portal.accounts.models import Customer
from portal.intake.models import Mapping, Upload
from portal.records import spelling
from portal.records.models import Correction
from tests.support import make
from tests.support.portal import assess
from tests.support.uploads import act, send

AT, UNTIL = "2025-06-10 13:00", "2025-06-10 14:00"
NAMING = {
    "resources": "resource,customer,kind\nNEW,{},load",
    "demand": f"customer,start,mwh\n{{}},{AT},1",
    "transactions": "transaction_id,participant,intertie,direction,start,stop,predispatch_mw,realtime_mw,reason\n"
    f"T1,{{}},NY,import,{AT},{UNTIL},10,10,",
}


def tick(page, name):
    return {name: re.search(rf'name="{name}" value="(\w+)"', page.text)[1]}


@pytest.mark.parametrize(
    ("name", "near"),
    [
        ("Ridge Wind LCC", "Ridge Wind LLC"),
        ("RIDGE WIND, L.L.C.", "Ridge Wind LLC"),
        ("Rigde Wind", "Ridge Wind LLC"),
        ("Vail Power Company", "Vale Power"),
        ("Old Nmae", "Vale Power"),
        ("Alder Wind LLC", None),
        ("…", None),
    ],
)
def test_a_near_name_is_found_whatever_its_case_punctuation_and_legal_form(name, near):
    known = {"Ridge Wind LLC": "Ridge Wind LLC", "Vale Power": "Vale Power", "old name": "Vale Power"}
    assert spelling.near_names([name], known) == {name: near}


def test_two_spellings_in_one_file_are_noticed():
    assert spelling.near_names(["Alder PUD", "Aldar PUD"], {}) == {"Alder PUD": None, "Aldar PUD": "Alder PUD"}


@pytest.mark.parametrize("table", NAMING)
def test_an_upload_asks_before_it_adds_a_misspelt_customer(staff, table):
    url = send(staff, f"{table}.csv", NAMING[table].format("Ridge Wind LCC"))
    assert "Did you mean Ridge Wind LLC?" in staff.get(url).text
    assert (staff.post(url, {"confirm": 1}).status_code, Upload.objects.get().state) == (400, "previewed")
    act(staff, url, {"confirm": 1, "different": "on"})
    assert Customer.objects.filter(name="Ridge Wind LCC").exists()


def test_an_upload_names_a_new_customer_that_is_like_no_other_and_asks_nothing(staff):
    url = send(staff, "resources.csv", NAMING["resources"].format("Alder PUD"))
    assert "It adds 1 new customer" in staff.get(url).text
    assert act(staff, url, {"confirm": 1}).context["upload"].state == "stored"


def test_the_customer_form_asks_about_each_near_name(staff):
    asked = staff.post("/data/customers/", {"name": "Ridge Wind LCC"})
    assert (asked.status_code, "much like “Ridge Wind LLC”" in asked.text) == (400, True)
    answers = [{"name": name} | tick(asked, "different") for name in ("Vale Powre", "Ridge Wind LCC")]
    assert [staff.post("/data/customers/", each).status_code for each in answers] == [400, 302]


def test_readings_far_above_capacity_are_stored_only_once_someone_says_that_they_are_right(staff):
    url = send(staff, "meter.csv", "resource,start,mw,seconds\nRIDGE,2025-06-10 13:50,11200,60")
    refused = staff.post(url, {"confirm": 1})
    assert (refused.status_code, "If the file is in kW" in refused.text) == (400, True)
    assert Upload.objects.get().state == "previewed"
    act(staff, url, {"confirm": 1, "beyond": "on"})
    assert Correction.objects.count() == 1


def test_a_plant_with_no_capacity_is_not_shown_as_checked(staff):
    assess(make.resource("VALE", "Vale Power"))
    assert "Not checked" in staff.get(send(staff, "meter.csv", f"resource,start,mw,seconds\nVALE,{AT},11200,60")).text


def test_a_saved_mapping_is_replaced_only_on_request(staff):
    Mapping.objects.create(name="Historian", settings={"unit": "kW"})
    url, form = send(staff, "a.csv", "Time,RIDGE\n2025-06-11 13:00,1"), {"confirm": 1, "save_as": "Historian"}
    asked = staff.post(url, form)
    assert (asked.status_code, Mapping.objects.get().settings) == (400, {"unit": "kW"})
    act(staff, url, form | tick(asked, "replace"))
    assert Mapping.objects.get().settings == {"table": "meter"}


def test_a_preview_counts_and_dates_waivers_of_both_penalties(staff):
    text = "resource,start,stop,reason,penalty\n"
    text += f"RIDGE,{AT},{UNTIL},Storm,ftc\nRIDGE,{UNTIL},2025-06-10 16:00,Ice,deviation"
    (shown,) = staff.get(send(staff, "waivers.csv", text)).context["preview"]["tables"]
    assert (shown["rows"], shown["added"], re.findall(r"\d\d:00", shown["range"])) == (2, 2, ["13:00", "16:00"])


def test_a_save_that_changes_nothing_says_so(people, staff):
    user = people.owner.user
    account = {"role": user.role, "customer": user.customer_id, "email": user.email, "is_active": "on", "why": "None"}
    for url, same, changed in [
        (f"/data/customers/{user.customer_id}/", {"name": user.customer.name}, {"name": "Zephyr"}),
        (f"/data/users/{user.pk}/", account, {"email": "new@example.test"}),
        (f"/data/users/{user.pk}/access/", {"reach": "all"}, {"reach": "some", "plants": "RIDGE"}),
    ]:
        pages = [staff.post(url, form, follow=True).text for form in (same, same | changed)]
        assert [("Nothing was changed" in text, "Saved." in text) for text in pages] == [(True, False), (False, True)]


def test_reloading_a_reset_makes_no_second_password(people, client):
    url, form = f"/data/users/{people.owner.user.pk}/", {"reset": "", "csrfmiddlewaretoken": "one drawing"}
    made = people.staff.client.post(url, form).context["made"]
    assert people.staff.client.post(url, form).url == f"{url}?repeated"
    assert client.login(username=made.username, password=made.password)


def test_a_time_in_the_future_and_a_value_out_of_range_are_refused_at_their_fields(staff):
    order = {"resource": "RIDGE", "order_id": "P1", "kind": "limit", "mw": "100", "issuer": "Desk 2", "start": AT}
    errors = staff.post("/data/orders/", order | {"issued_at": "2062-06-10 13:00"}).context["form"].errors
    assert errors == {"issued_at": ['"2062-06-10 13:00:00-07:00" is in the future. Are its date and zone right?']}
    value = {"parameter": "rate_floor", "start": "2025-06-01", "value": "99999", "source": "A schedule."}
    assert list(staff.post("/settlement/tariff/", value).context["form"].errors) == ["value"]
