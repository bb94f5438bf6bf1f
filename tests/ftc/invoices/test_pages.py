"""A month's total in the portal. `billing.charge` is $4,500 in June."""

import io
import zipfile
from dataclasses import astuple
from datetime import date
from decimal import Decimal
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from ftc.charges import bills
from ftc.invoices import queries
from ftc.invoices.models import SuppliedFile
from ftc.rules import invoices, report
from ftc.rules.assessment import plants_of
from portal.accounts.models import Customer
from portal.core import facts
from portal.records import operations as records
from portal.records import transfers
from portal.records.models import Invoice, Void
from tests.ftc.rules.test_invoices import CASES, JUNE
from tests.support import billing, make, scenarios
from tests.support.access import person
from tests.support.portal import assess, run_jobs, standing

RIDGE, MAY = "Ridge Wind LLC", date(2025, 5, 1)


def post(who, charge, plant="", customer=RIDGE, **more):
    scope = f"{Customer.objects.get(name=customer).pk}:{plant}"
    return who.client.post(reverse("invoice-new"), {"scope": scope, "month": "2025-06", "charge": charge} | more)


def enter(who, charge, *arguments, **more):
    return Invoice.objects.get(pk=post(who, charge, *arguments, **more).url.split("/")[-2])


def page(who, invoice):
    return who.client.get(invoice.get_absolute_url())


def test_a_typed_total_is_answered_and_says_who_entered_it(people):
    charge = billing.charge()
    invoice = enter(people.owner, "$4,350", invoice="<b>T1", kwh="8700")
    text = page(people.staff, invoice).text
    assert "BPA billed $4,350.00. We compute $4,500.00. The difference is what you get if the allowance is" in text
    for words in ("entered by the customer (owner)", "&lt;b&gt;T1", "states 8,700 kWh", f"/charges/{charge.pk}/?day="):
        assert words in text
    assert all(words in people.owner.client.get("/bills/").text for words in ("-$150.00", "by the customer (owner)"))
    (listed,) = people.owner.api.get("/api/v1/invoices/").json()["results"]
    answered = people.owner.api.get(f"/api/v1/invoices/{invoice.pk}/").json()
    assert (listed.items() <= answered.items(), answered["explained_by"]) == (True, [["allowance_deducted"]])


def test_an_own_copys_administrator_can_do_it_all(own):
    billing.charge()
    text = page(own.admin, enter(own.admin, "1.23")).text
    assert all(words in text for words in ("entered by an administrator", "No reading of the practice", "Ask BPA"))


def test_a_loaded_table_is_stored_once_and_answered(people):
    for _ in range(2):
        call_command("load", str(CASES / "invoice-ignores-replacement"))
    text = page(people.owner, Invoice.objects.get()).text
    assert ("replacement tag 0012346 is overlooked" in text, "a command on the server" in text) == (True, True)
    assert "Correct the total" not in text
    refused = post(people.owner, "1", replace="on")
    assert ("Only staff can correct it" in refused.text, Invoice.objects.get().cents) == (True, 416667)
    assert people.owner.client.get(reverse("void-invoice", args=[Invoice.objects.get().pk])).status_code == 404


def test_a_mistake_is_corrected_voided_and_put_back(people):
    billing.charge()
    invoice = enter(people.owner, "45000")
    again = post(people.teammate, "4500")
    assert (again.status_code, "$45,000.00" in again.text, 'name="replace"' in again.text) == (400, True, True)
    people.teammate.client.post(reverse("invoice-correct", args=[invoice.pk]), {"charge": "4500", "month": "2025-05"})
    assert "The bill agrees." in page(people.owner, Invoice.objects.get()).text
    people.owner.client.post(reverse("void-invoice", args=[invoice.pk]), {"why": "The wrong month."})
    assert not Invoice.objects.exists()
    people.owner.client.post(Void.objects.get().get_absolute_url(), {"why": "It was right."})
    assert (Invoice.objects.get().cents, Invoice.objects.get().origin.by) == (450000, people.teammate.user)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"month": "2099-01"}, "has not begun"),
        ({"month": "soon"}, "is not a month"),
        ({"charge": ""}, "required"),
        ({"charge": "9" * 12}, "beyond the limit"),
        ({"invoice_date": "2099-01-01"}, "in the future"),
        ({"customer": "Vale Power"}, "Select a valid choice"),
        ({"plant": "VALE"}, "Select a valid choice"),
    ],
)
def test_a_bad_entry_is_refused(people, given, cause):
    billing.charge()
    refused = post(people.owner, **{"charge": "1"} | given)
    assert (refused.status_code, cause in refused.text, Invoice.objects.exists()) == (400, True, False)


def test_a_user_limited_to_a_plant_has_only_that_plants_totals(people):
    billing.charge()
    limited, whole = person("limited", people.owner.user.customer, plants=["RIDGE"]), enter(people.owner, "1")
    assert (post(limited, "2").status_code, page(limited, whole).status_code) == (400, 404)
    assert page(limited, enter(limited, "4500", "RIDGE")).context["answer"].reproduced


def test_each_owner_of_a_sold_plant_checks_its_own_part_of_the_month(people):
    billing.charge()
    later = ("2025-06-20 13:20", "2025-06-20 13:25")
    assess(billing.limit(*later, "L2"), meter=make.readings((*later, 112)))
    transfers.transfer("RIDGE", people.outsider.user.customer, date(2025, 6, 15), "a test", "Sold", make.NOW)
    run_jobs()
    for who, customer, ours in ((people.owner, RIDGE, 4500), (people.outsider, "Vale Power", 500)):
        invoice = enter(who, "1", "RIDGE", customer)
        assert page(people.staff, invoice).context["answer"].recomputed == ours
        assert queries.listed(people.staff.user, [invoice])[0].recomputed == ours


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(10))
def test_the_portal_and_the_command_search_alike_across_the_end_of_a_month(people, seed):
    dataset = scenarios.scenario(seed, "2025-05-31 22:00")
    dataset.invoices = [
        facts.Invoice(dataset.resources["RIDGE"].customer, month, Decimal("0.01")) for month in (JUNE, MAY)
    ]
    records.store(dataset, "a test", make.NOW)
    run_jobs()
    for row, total in zip(queries.invoices(people.staff.user), dataset.invoices, strict=True):
        stored, offline = queries.checked(people.staff.user, row), invoices.answer(total, list(plants_of(dataset)))
        assert stored.ours.singles == offline.singles
        assert report.invoice(stored) == report.invoice(invoices.Checked(offline))
        assert queries.listed(people.staff.user, [row])[0].recomputed == offline.recomputed


def test_what_was_billed_counts_nothing_twice(people):
    billing.charge()
    assess(
        make.resource("GULCH"), *(make.bill(at, 1, 5, name) for at in ("13:00", "13:15") for name in ("RIDGE", "GULCH"))
    )

    def billed():
        return [(each.resource, each.amount) for each in queries.billed(people.owner.user, MAY, JUNE)]

    enter(people.outsider, "7", customer="Vale Power")
    enter(people.owner, "30", "RIDGE")
    assert billed() == [("GULCH", 10), ("RIDGE", 30)]
    enter(people.owner, "50")
    assert billed() == [(None, 50)]


def test_a_month_of_many_plants_is_listed_by_plant(people, monkeypatch):
    monkeypatch.setattr(bills, "MOST_PLANTS", 1)
    billing.charge()
    assess(make.bill("13:00", 1, 4500), make.bill("13:00", 1, 7, "VALE"))
    found = people.staff.client.get("/bills/")
    assert list(map(astuple, found.context["page"])) == [("VALE", 7, 0), ("RIDGE", 4500, 4500)]
    assert 'id="difference">$7.00' in found.text
    assert len(people.staff.client.get("/bills/?differences=on").context["page"]) == 1
    assert people.staff.client.get("/bills/?resource=RIDGE").context["page"][0].check.recomputed == 1500


METER = "Time,MW\n" + "".join(f"2025-06-10 13:{minute},124\n" for minute in range(20, 25))
ORDERS = """order_id,resource,kind,channel,issued_at,start,stop,mw
7731,RIDGE,limit,signal,2025-06-10 12:00,2025-06-10 13:00,2025-06-10 13:30,100
"""


def supply(who, invoice, name, data, **more):
    file = SimpleUploadedFile(name, data if isinstance(data, bytes) else data.encode())
    return who.client.post(reverse("invoice-supply", args=[invoice.pk]), {"file": file} | more)


def test_bpas_data_is_compared_changes_no_charge_and_can_be_set_aside(people):
    charge = billing.charge()
    invoice = enter(people.owner, "3500")

    def worths():
        return [(each.kind, each.worth) for each in page(people.owner, invoice).context["checked"].differences]

    for _ in range(2):
        assert "RIDGE: 5 readings" in supply(people.owner, invoice, "export.csv", METER).text
    assert "RIDGE: 1 order" in supply(people.teammate, invoice, "log.csv", ORDERS).text
    run_jobs()
    assert (worths(), standing()[0].current) == ([("Order times", -1500), ("Readings", 500)], charge.current)
    text = page(people.owner, invoice).text
    assert ("we compute $3,500.00. That is the bill" in text, "Loaded by teammate" in text) == (True, True)
    answered = people.owner.api.get(f"/api/v1/invoices/{invoice.pk}/").json()["supporting_data"]
    assert (answered["difference"], len(answered["differences"])) == ("0.00", 2)

    url, file = reverse("invoice-set-aside", args=[invoice.pk]), SuppliedFile.objects.get(name="export.csv")
    theirs = reverse("invoice-set-aside", args=[enter(people.outsider, "1", customer="Vale Power").pk])
    assert [people.outsider.client.post(each, {"aside": file.pk}).status_code for each in (url, theirs)] == [404, 404]
    people.owner.client.post(url, {"aside": file.pk})
    assert worths() == [("Order times", -1500)]
    people.owner.client.post(url, {"back": file.pk})
    assert len(worths()) == 2


def test_a_zip_of_bpas_tables_brings_an_episode_that_we_never_had(people):
    billing.charge()
    invoice, packed = enter(people.owner, "7500"), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("orders.csv", ORDERS.replace(" 13:", " 15:"))
        archive.writestr("bills.csv", "resource,start,kwh,charge\nRIDGE,2025-06-10 15:00,3000,1500\n")
    assert "were left out: bills" in supply(people.owner, invoice, "data.zip", packed.getvalue()).text
    assert page(people.owner, invoice).context["checked"].theirs.recomputed == 7500


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (METER.replace("-06-", "-04-"), "for RIDGE in June 2025"),
        (ORDERS.replace("RIDGE", "VALE"), "for RIDGE in June 2025"),
        (METER + "never,1\n", "row 7"),
        ("\0\1\2", "export.csv"),
    ],
    ids=["month", "plant", "row", "binary"],
)
def test_a_wrong_file_is_refused(people, text, cause):
    billing.charge()
    refused = supply(people.owner, enter(people.owner, "1"), "export.csv", text)
    assert (refused.status_code, cause in refused.text, SuppliedFile.objects.exists()) == (400, True, False)


def test_an_own_copy_never_calls_its_meter_bpas(own):
    charge, file = billing.charge(), SimpleUploadedFile("check.csv", METER.encode())
    assert "5 new" in own.admin.client.post(reverse("charge-readings", args=[charge.pk]), {"file": file}).text
    for path in (reverse("charge", args=[charge.pk]), reverse("charge-what-if", args=[charge.pk]) + "?own=on"):
        text = unescape(own.admin.client.get(path).text)
        assert ("Main meter" in text, "BPA's meter" in text, "on BPA's" in text) == (True, False, False)
