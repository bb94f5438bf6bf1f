"""Uploads, plants, orders, tariff values and changes of owner, under the approval rule."""

import pytest
from django.urls import reverse

from ftc.settlement import preview
from portal.billing.approvals.models import Request
from portal.core import facts
from portal.intake.models import Upload
from portal.jobs import queue
from portal.records import operations
from portal.records.models import Order, PlannedTransfer, Resource, TariffValue, Waiver
from tests.support import approvals, make
from tests.support.portal import assess, run_jobs, standing
from tests.support.settlement import gas
from tests.support.uploads import act, send

HOUR = "2025-06-10 13:00,2025-06-10 14:00"
WAIVER = f"resource,start,stop,reason\nRIDGE,{HOUR},Storm"
READINGS = "resource,start,mw,seconds\n" + "".join(f"RIDGE,2025-06-10 13:{m},100,60\n" for m in range(20, 50))
ORDER = {"resource": "RIDGE", "order_id": "L1", "kind": "limit", "mw": "100", "issuer": "Desk 2"}
ORDER |= {"issued_at": "2025-06-10 12:00", "start": "2025-06-10 13:20", "stop": "2025-06-10 13:50"}


@pytest.fixture
def large(staff):
    """The charge is $3,000, and its order was phoned."""
    assess(make.order("L1", "12:00", ("13:20", "13:50", 100)))
    Order.objects.update(channel="phone")
    assert owed() == 3000_00
    return staff


def owed():
    run_jobs()
    return sum(each.current.cents for each in standing())


def deviate():
    operations.store(gas(("00:00", "06:00", 150)), "a test", make.NOW)
    run_jobs()


def sent_for_approval(staff, name="meter.csv", text=READINGS):
    url = send(staff, name, text)
    assert "A second person must approve this" in staff.get(url).text
    assert "It waits for a second member of staff" in act(staff, url, {"confirm": 1}).text
    return url


@pytest.mark.parametrize(("name", "text"), [("waivers.csv", WAIVER), ("meter.csv", READINGS)], ids=["waiver", "meter"])
def test_a_large_upload_waits_for_a_second_person(large, name, text):
    url = sent_for_approval(large, name, text)
    assert (owed(), approvals.act(large, Request.objects.get(), "approve").status_code) == (3000_00, 409)
    approvals.approve()
    assert (owed(), "the approval of colleague" in large.get(url).text) == (0, True)
    assert not Request.objects.filter(state="waiting").exists(), "an approved fall is not held as well"


@pytest.mark.parametrize(
    ("step", "state", "words"), [("reject", "rejected", "Wrong plant"), ("withdraw", "discarded", "was withdrawn by")]
)
def test_an_upload_says_what_became_of_its_request_and_can_be_previewed_again(large, step, state, words):
    url = sent_for_approval(large)
    approvals.act(
        approvals.colleague().client if step == "reject" else large, Request.objects.get(), step, why="Wrong plant"
    )
    page = act(large, url, {"confirm": 1})
    assert (page.context["upload"].state, words in page.text, owed()) == (state, True, 3000_00)
    assert act(large, url, {"again": ""}).context["upload"].state == "previewed"


@pytest.mark.parametrize("time", ["13:21", "13:55"], ids=["under the order", "with no dollar effect"])
def test_a_preview_that_is_confirmed_after_a_correction_is_made_again(staff, time):
    url = send(staff, "meter.csv", f"resource,start,mw,seconds\nRIDGE,2025-06-10 {time},112,60")
    assess(meter=make.readings((time, f"{time[:-1]}{int(time[-1]) + 1}", 100)))
    corrected, page = owed(), act(staff, url, {"confirm": 1})
    assert ("the data has changed since your preview" in page.text, owed()) == (True, corrected)
    assert page.context["preview"]["correction_count"] == 1
    assert "Your page was out of date" in staff.post(url, {"confirm": 1}, follow=True).text
    assert (act(staff, url, {"confirm": 2}).context["upload"].state, owed()) == ("stored", 500_00)


def test_a_preview_whose_dollars_have_changed_is_made_again(staff):
    url = send(staff, "waivers.csv", WAIVER)
    assess(make.order("L1", "12:00", ("13:20", "13:26", 100)))
    assert (act(staff, url, {"confirm": 1}).context["preview"]["cents"], Waiver.objects.count()) == (-600_00, 0)


def test_an_upload_that_is_approved_after_a_correction_is_previewed_again(large):
    url = sent_for_approval(large)
    assess(meter=make.readings(("13:20", "13:21", 118)))
    approvals.approve()
    assert owed() == 3050_00
    page = large.get(url)
    assert (page.context["upload"].state, page.context["preview"]["cents"]) == ("previewed", -3050_00)
    assert "fell out of date" in page.text


def test_a_discarded_upload_cannot_be_confirmed_and_a_stored_one_cannot_be_discarded(staff):
    url = send(staff, "waivers.csv", WAIVER)
    steps = [{"discard": ""}, {"confirm": 1}, {"again": ""}, {"confirm": 2}, {"discard": ""}]
    states = [act(staff, url, each).context["upload"].state for each in steps]
    assert states == ["discarded", "discarded", "previewed", "stored", "stored"]


def test_an_upload_of_orders_never_waits_but_its_fall_is_held(large):
    text = "order_id,resource,kind,channel,issued_at,start,stop,mw\nL1,RIDGE,limit,phone,2025-06-10 12:00,"
    url = send(large, "orders.csv", text + "2025-06-10 13:20,2025-06-10 13:25,100")
    assert "Orders take effect at once" in large.get(url).text
    act(large, url, {"confirm": 1})
    assert (Upload.objects.get().state, owed(), Request.objects.get(state="waiting").is_hold) == (
        "stored",
        500_00,
        True,
    )


def test_the_preview_of_a_deviation_waiver_has_its_dollars(people):
    deviate()
    text = "resource,start,stop,reason,penalty\nRIDGE,2025-06-10 00:00,2025-06-10 06:00,Ice,deviation"
    effect = people.staff.client.get(send(people.staff.client, "waivers.csv", text)).context["preview"]["effect"]
    assert (effect["count"], effect["lowered"] > 1000_00, effect["needs_approval"]) == (1, True, True)


@pytest.mark.parametrize("change", [{"kind": "load"}, {"customer": "Vale Power", "move": "on"}], ids=["kind", "move"])
def test_a_plants_kind_or_customer_shows_its_effect_and_waits(people, change):
    deviate()
    staff, before = people.staff.client, Resource.objects.get().fact()
    url = reverse("manage-plant", args=[Resource.objects.get().pk])
    asked = approvals.confirm(staff, staff.post(url, {"customer": before.customer, "kind": before.kind} | change))
    assert (asked.is_waiting, asked.effect["count"] > 0, Resource.objects.get().fact()) == (True, True, before)
    assert asked.get_absolute_url() in staff.get(url).text
    approvals.approve()
    assert Resource.objects.get().fact() != before


def test_a_plants_form_says_when_nothing_changed_and_does_not_undo_a_later_change(staff):
    plant = Resource.objects.get()
    url = reverse("manage-plant", args=[plant.pk])
    form = {"customer": plant.customer.name, "kind": "wind", "capacity_mw": "150", "seen": plant.origin_id}
    assert [staff.post(url, each).url for each in (form, form | {"capacity_mw": "160"})] == [
        "/data/plants/?unchanged",
        "/data/plants/?saved",
    ]
    assert "changed after you opened it" in staff.post(url, form | {"link": "iccp"}).text
    assert Resource.objects.get().capacity_kw == 160_000


def test_a_phoned_order_takes_effect_at_once_and_its_author_cannot_approve_the_fall(large):
    url = reverse("phoned-order", args=[Order.objects.get().pk])
    page = large.post(url, ORDER | {"stop": "2025-06-10 13:25"}, follow=True)
    assert (owed(), "$2,500.00" in page.text, "stays off statements" in page.text) == (500_00, True, True)
    assert approvals.act(large, Request.objects.get(state="waiting"), "approve").status_code == 409
    assert large.post(url, ORDER | {"stop": "2025-06-10 13:25"}).url == "/data/orders/?unchanged"


def test_a_large_tariff_value_waits_and_the_same_value_again_is_not_saved(large):
    form = {"parameter": "rate_floor", "start": "2025-06-01", "value": "1000", "source": "A schedule."}
    seen = large.post(reverse("tariff"), form).context["seen"]
    assert "Not added" in large.post(reverse("tariff"), form | {"value": "900", "confirm": seen}).text
    assert large.post(reverse("tariff"), form | {"confirm": seen}).url == Request.objects.get().get_absolute_url()
    assert (TariffValue.objects.count(), owed()) == (0, 3000_00)
    approvals.approve()
    assert owed() == 6000_00
    assert "Nothing was changed" in large.post(reverse("tariff"), form).text


def test_a_tariff_preview_counts_a_waiver(large):
    assess(make.waiver("13:00", "13:30"))
    value = facts.TariffValue("rate_floor", make.at("2025-06-01 00:00"), "1000", "A schedule.")
    assert [(each.before, each.after) for each in preview.moved_by(value)] == [(2000_00, 4000_00)]


def sell(staff, people, day):
    url = reverse("plant-owner", args=[Resource.objects.get().pk])
    form = {"customer": people.outsider.user.customer_id, "day": day, "why": "Sold"}
    shown = staff.post(url, form).context
    return shown["effect"], staff.post(url, form | {"confirm": shown["shown"]}, follow=True)


def test_a_change_of_owner_shows_deviation_on_both_sides_and_waits(people):
    deviate()
    effect, page = sell(people.staff.client, people, "2025-06-10")
    assert (effect["cents"], effect["count"], "It waits for a second" in page.text) == (0, 2, True)
    assert Resource.objects.count() == 1
    approvals.approve()
    assert Resource.objects.get(held_until=None).customer.name == "Vale Power"


def test_a_planned_change_that_takes_a_large_charge_from_the_seller_is_held(people, staff):
    effect, page = sell(staff, people, "2099-01-01")
    assert (effect["count"], "Saved." in page.text) == (0, True)
    assess(make.order("L1", "12:00", ("13:20", "13:50", 100)))
    PlannedTransfer.objects.update(start_at=make.at("00:00"))  # its day came while no worker ran
    queue.sweep(make.NOW)
    hold = Request.objects.get(state="waiting")
    assert (hold.effect["lowered"], approvals.act(staff, hold, "approve").status_code) == (3000_00, 409)
    assert "Nothing was cancelled" in staff.post(page.request["PATH_INFO"], {"cancel": ""}, follow=True).text


def test_a_phoned_order_keeps_which_of_the_two_autumn_hours_was_meant(staff):
    times = {"issued_at": "2025-11-02 01:10 PDT", "start": "2025-11-02 01:30 PDT", "stop": "2025-11-02 01:30 PST"}
    staff.post(reverse("phoned-orders"), ORDER | times | {"order_id": "P2"})
    order = Order.objects.get(name="P2")
    assert (order.stop_at - order.start_at).total_seconds() == 3600


def test_a_released_order_is_reopened_by_clearing_its_end(large):
    url = reverse("phoned-order", args=[Order.objects.get().pk])
    for stop in ("", "2025-06-10 13:55", ""):
        assert "saved" in large.post(url, ORDER | {"stop": stop}).url
        assert Order.objects.get().is_open == (not stop)
    assert reverse("void-order", args=[Order.objects.get().pk]) in large.get(url).text


def test_an_uploaded_tariff_value_can_be_voided_from_either_page(people, staff):
    url = send(staff, "tariff.csv", "parameter,start,value\nrate_floor,2025-07-01,600")
    page, value = act(staff, url, {"confirm": 1}), TariffValue.objects.get()
    shown = [each.get(reverse("tariff")).text for each in (staff, people.owner.client)]
    assert [reverse("void-tariff", args=[value.pk]) in text for text in shown] == [True, False]
    void = reverse("void-import", args=[value.origin_id])
    assert void in page.text
    staff.post(void, {"why": "Wrong year"})
    assert ["Voided" in staff.get(each).text for each in (url, "/data/")] == [True, True]


def test_a_plant_whose_order_was_voided_can_change_owner(people, staff):
    approvals.confirm(staff, staff.post(reverse("void-order", args=[Order.objects.get().pk]), {"why": "Never given"}))
    assert "Saved." in sell(staff, people, "2025-06-10")[1].text


def test_a_preview_that_an_earlier_release_made_opens_and_is_made_again_before_it_is_stored(large):
    url = send(large, "waivers.csv", WAIVER)
    newer = ("effect", "basis", "at_once", "new_customers")
    Upload.objects.update(preview={key: each for key, each in Upload.objects.get().preview.items() if key not in newer})
    assert "3,000.00</b> in all" in large.get(url).text
    assert ("A second person must approve this" in act(large, url, {"confirm": 1}).text, owed()) == (True, 3000_00)
