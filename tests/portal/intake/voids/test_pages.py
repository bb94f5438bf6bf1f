"""Voiding through the pages, and what becomes of the charges."""

import re
from dataclasses import replace
from datetime import date, timedelta
from html import unescape

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from ftc.charges.models import Charge
from ftc.settlement.models import Charge as Settlement
from portal.accounts.models import Customer
from portal.audit.models import Entry
from portal.billing.approvals.models import State
from portal.core import facts
from portal.records import models, queries, transfers
from portal.records import operations as records
from portal.records.voiding import operations as voiding
from tests.support import approvals, make
from tests.support.make import NOW, at, order, readings, tag
from tests.support.portal import assess, issue, run_jobs, standing, store

CALL = order("P1", "12:00", ("13:00", "13:30", 100), channel="phone")
WHY = {"why": "Entered by mistake."}


@pytest.fixture
def ridge(people):
    """The charge for one phoned order."""
    assess(replace(make.resource(), capacity_kw=150_000), tag(), meter=readings(("12:00", "16:00", 112)))
    assess(CALL)
    return Charge.objects.get()


def totals():
    run_jobs()
    return [charge.current.total for charge in standing()]


def send(person, route, *args, query=""):
    """Give a reason on a void's page, and go through whichever approvals it needs."""
    response = person.client.post(reverse(route, args=args) + query, WHY)
    assert response.status_code == 302, response.context["refusal"]
    approvals.carry_through(person.client, response)
    run_jobs()
    return models.Void.objects.order_by("pk").last()


def test_a_voided_order_is_credited_and_undoing_that_brings_its_charge_back(people, ridge):
    (was,), pk = totals(), models.Order.objects.get().pk
    issue(people.staff.user)
    void = send(people.staff, "void-order", pk)
    assert (totals(), standing()[0].current.outcome, models.Order.objects.count()) == ([0], "voided", 0)
    (credit,) = issue(people.staff.user)
    assert sum(line.cents for line in credit.lines.all()) == -was * 100 < 0
    entry = Entry.objects.get(action="records.voided")
    assert (entry.user, entry.why, entry.after) == (people.staff.user, WHY["why"], {"orders": "1 removed"})

    page = people.owner.client.get(reverse("charge", args=[ridge.pk])).text
    assert all(words in page for words in ("Orders voided", "Order P1", "Every order of this charge was voided"))
    assert WHY["why"] not in page
    for path in ("/charges/", f"/charges/{ridge.pk}/versions/1/", credit.get_absolute_url(), "/bills/"):
        assert people.owner.client.get(path).status_code == 200
    assert people.owner.api.get(f"/api/v1/charges/{ridge.pk}/").json()["charge"] == "0.00"
    assert people.owner.api.get(f"/api/v1/charges/{ridge.pk}/what-if/").json()["after"] == "0.00"

    send(people.staff, "void", void.pk)
    assert (totals(), standing()) == ([was], [ridge])


def test_a_large_void_waits_for_a_second_person(people, ridge):
    before = totals()
    url = reverse("void-order", args=[models.Order.objects.get().pk])
    request = approvals.confirm(people.staff.client, people.staff.client.post(url, WHY))
    assert (request.state, request.effect["cents"], totals()) == (State.WAITING, -before[0] * 100, before)
    assert not models.Void.objects.exists()
    approvals.approve()
    assert totals() == [0]


def test_a_waiting_void_is_not_carried_out_on_a_record_that_has_changed(people, ridge):
    url = reverse("void-order", args=[models.Order.objects.get().pk])
    approvals.confirm(people.staff.client, people.staff.client.post(url, WHY))
    assess(order("P1", "12:00", ("13:00", "13:45", 90), channel="phone"))
    assert [request.state for request in approvals.approve()] == [State.OUTDATED]
    assert models.Order.objects.exists()


def test_a_plant_whose_order_was_voided_can_be_sold(people, ridge):
    send(people.staff, "void-order", models.Order.objects.get().pk)
    transfers.transfer("RIDGE", people.outsider.user.customer, date(2025, 6, 11), "a test", "Sold.", NOW)
    assert totals() == [0]


def test_an_order_comes_back_although_its_old_charge_has_joined_another(people, ridge):
    assess(order("P2", "12:00", ("15:00", "15:30", 100)), order("P3", "12:00", ("15:30", "15:45", 100)))
    void = send(people.staff, "void-order", models.Order.objects.get(name="P3").pk)
    assess(order("P2", "12:00", ("13:30", "14:00", 100)))
    assert len(totals()) == 1
    send(people.staff, "void", void.pk)
    assert [each.current.assessment().orders[-1].order_id for each in standing()] == ["P2", "P3"]


@pytest.mark.parametrize(
    ("route", "fact", "model"),
    [
        ("void-waiver", make.waiver("13:00", "14:00"), models.Waiver),
        ("void-tariff", make.tariff("rate_floor", "2025-01-01", "600"), models.TariffValue),
    ],
)
def test_the_charge_follows_a_void_and_its_undoing(people, ridge, route, fact, model):
    before = totals()
    assess(fact)
    after = totals()
    void = send(people.staff, route, model.objects.get().pk)
    assert totals() == before != after
    send(people.staff, "void", void.pk)
    assert totals() == after


def test_a_void_needs_a_reason_and_its_page_stores_nothing(people, ridge):
    url, imports = reverse("void-order", args=[models.Order.objects.get().pk]), models.Import.objects.count()
    assert people.staff.client.get(url).context["plan"].counts["orders"]["removed"] == 1
    assert people.staff.client.post(url, {"why": " "}).status_code == 400
    assert (models.Order.objects.count(), models.Import.objects.count()) == (1, imports)


def test_voiding_an_import_brings_every_kind_of_charge_to_nothing(people):
    store(make.resource(kind="generator"))
    hours = at("13:00"), at("14:00")
    dataset = make.dataset(tag(), meter=readings(("10:00", "20:00", 10)))
    dataset.prices[facts.PriceSeries.LMP] = make.prices(("10:00", "20:00", 40))
    dataset.offsets, dataset.demand = [facts.Offset(*hours, 100_00)], [facts.Demand("Vale Power", hours[0], 5000)]
    failed = "T", "Vale Power", "NY", facts.Flow.IMPORT, *hours, 9000, 0, facts.FailureReason.ECONOMIC
    dataset.transactions = [facts.Transaction(*failed)]
    for name, price in (
        (facts.PriceSeries.IESO_RT, 90),
        (facts.PriceSeries.IESO_PD, 30),
        (facts.PriceSeries.IESO_BIAS, 1),
    ):
        dataset.prices[name] = make.prices(("13:00", "14:00", price))
    origin = records.store(dataset, "a test", NOW).origin
    run_jobs()
    charged = Settlement.objects.filter(current__cents__gt=0).order_by("kind").values_list("kind", "current__cents")
    before = list(charged)
    assert [kind for kind, _ in before] == ["deviation", "intertie", "offset"]
    void = send(people.staff, "void-import", origin.pk)
    assert not charged.all()
    assert "Voided" in people.staff.client.get(reverse("imports")).text
    send(people.staff, "void", void.pk)
    assert list(charged.all()) == before


def test_readings_and_orders_dated_in_the_future_are_pointed_out_and_can_be_voided(people, ridge):
    later = "2062-06-10 13:00", "2062-06-10 13:30"
    assess(order("P2", later[0], (*later, 50), channel="phone"), meter=readings((*later, 112)))
    links = re.findall(r'Dated in the future.*?href="(.*?)"', people.staff.client.get("/voids/").text)
    assert len(links) == 2
    for link in links:
        approvals.carry_through(people.staff.client, people.staff.client.post(unescape(link), WHY))
    run_jobs()
    assert queries.metered_until(ridge.resource) == at("16:00")
    assert "Dated in the future" not in people.staff.client.get("/voids/").text
    assert list(people.owner.client.get("/charges/").context["page"]) == [ridge]


def upload(person, path, text, **more):
    return person.client.post(path, {"file": SimpleUploadedFile("mine.csv", text.encode()), **more})


def own(charge):
    return queries.readings(charge.resource, at("13:00"), at("14:00"), "customer").value.tolist()


def meter_file(mw):
    return f"start,mw\n2025-06-10 13:10,{mw}\n2025-06-10 13:11,{mw}\n"


def test_a_customer_voids_its_own_upload_and_its_own_readings(people, ridge):
    path, before = reverse("charge-readings", args=[ridge.pk]), totals()
    upload(people.owner, path, meter_file(101))
    wrong = upload(people.owner, path, meter_file(11)).context["stored"]["import"]
    assert "Nothing changed" in upload(people.owner, path, meter_file(11)).text
    assert people.outsider.client.post(reverse("void-import", args=[wrong]), WHY).status_code == 404
    send(people.owner, "void-import", wrong)
    assert own(ridge) == [101_000] * 2

    link = re.search(r'href="(/voids/readings/.*?)"', people.owner.client.get(f"/charges/{ridge.pk}/").text)[1]
    assert people.owner.client.post(unescape(link).replace("=customer", "=bpa"), WHY).status_code == 400
    assert people.outsider.client.post(unescape(link), WHY).status_code == 400
    assert people.teammate.client.post(unescape(link), WHY).status_code == 302
    assert (own(ridge), totals()) == ([], before)
    send(people.owner, "void", models.Void.objects.latest("pk").pk)
    assert own(ridge) == [101_000] * 2


def test_a_customer_voids_only_the_bill_rows_that_it_entered(people, ridge):
    store(make.bill("13:00", "1", "1"))
    upload(people.owner, "/bills/upload/", "resource,start,kwh,charge\nRIDGE,2025-06-10 13:15,2,2\n")
    bpas, query = models.Bill.objects.get(cents=100), "?resource=RIDGE&start=2025-06-01+00:00"
    assert people.owner.client.post(reverse("void-bill", args=[bpas.pk]), WHY).status_code == 404
    send(people.owner, "void-bills", query=query)
    assert list(models.Bill.objects.all()) == [bpas]
    staffs = send(people.staff, "void-bills", query=query)
    assert not models.Bill.objects.exists()
    assert people.owner.client.get(staffs.get_absolute_url()).status_code == 404


def test_a_plant_that_has_moved_takes_its_former_customers_voids_from_both(people, ridge):
    path = reverse("charge-readings", args=[ridge.pk])
    first, second = (upload(people.owner, path, meter_file(mw)).context["stored"]["import"] for mw in (1, 2))
    void = send(people.owner, "void-import", second)
    models.Resource.objects.update(customer=Customer.objects.get(name="Vale Power"))
    assert [each.client.get(void.get_absolute_url()).status_code for each in (people.owner, people.outsider)] == [
        404
    ] * 2
    with pytest.raises(ValidationError, match="not yours"):
        voiding.void_import(models.Import.objects.get(pk=first), people.owner.user, "A test.", timezone.now())


def test_readings_far_above_capacity_are_stored_only_once_vouched_for(people, ridge):
    path = reverse("charge-readings", args=[ridge.pk])
    asked = upload(people.owner, path, meter_file(9000))
    assert (asked.status_code, own(ridge)) == (400, [])
    assert all(words in asked.text for words in ("capacity of 150 MW", 'name="beyond_capacity"'))
    upload(people.owner, path, meter_file(9000), beyond_capacity="on")
    assert own(ridge) == [9_000_000] * 2


def test_a_customers_readings_from_the_future_are_refused(people, ridge):
    refused = upload(people.owner, reverse("charge-readings", args=[ridge.pk]), meter_file(9).replace("2025", "2062"))
    assert "future" in refused.context["form"].errors["file"][0]


def test_the_list_of_waivers_has_both_penalties_and_only_a_customers_own(people, ridge):
    dataset = make.dataset(make.resource("VALE", "Vale Power"), make.waiver("13:00", "14:00", reason="Ice"))
    dataset.deviation_waivers = [
        make.waiver("13:00", "14:00", "0.5", why, name) for why, name in (("Fog", "RIDGE"), ("Hail", "VALE"))
    ]
    records.store(dataset, "/a/secret/path", NOW)

    def reasons(person, query=""):
        return [each.reason for each in person.client.get(f"/waivers/{query}").context["page"]]

    assert (reasons(people.staff), reasons(people.owner)) == (["Ice", "Fog", "Hail"], ["Ice", "Fog"])
    assert reasons(people.staff, "?resource=RIDGE&penalty=deviation") == ["Fog"]
    assert not any(words in people.owner.client.get("/waivers/").text for words in ("secret", "Void…"))


def test_only_a_person_who_asks_for_it_reopens_a_released_order(db):
    opened = order("P1", "12:00", ("13:00", None, 100))
    store(make.resource(), opened)
    store(order("P1", "12:00", ("13:00", "14:00", 100)))
    resent = store(opened)
    assert not resent.any
    assert "still ends at 2025-06-10 14:00 PDT" in resent.notices[0]
    assert records.store(make.dataset(opened), "a test", NOW + timedelta(hours=1), reopen=True).any
    assert list(models.Order.objects.values_list("is_open", "released")) == [(True, False)]


def test_a_share_of_nothing_with_another_span_says_which_waiver_still_stands(db):
    store(make.resource(), make.waiver("13:00", "15:00"))
    assert "to 2025-06-10 15:00 PDT still stands" in store(make.waiver("13:00", "14:00", "0")).notices[0]
    assert not store(make.waiver("13:00", "15:00", "0")).notices
