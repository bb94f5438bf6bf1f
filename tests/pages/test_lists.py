"""The short cuts that the long lists take give the same rows as the long way."""

import re

import pytest
from django.forms import Select
from django.test.html import parse_html

from ftc.charges import bills_page
from ftc.charges.guidance import guidance
from ftc.settlement.tags import views as tags
from portal.billing.statements.models import Statement
from portal.core.tariff import Tariff
from portal.lists import listing
from portal.records.models import Resource, Tag
from portal.web.forms import LongSelect
from tests.support import billing, make
from tests.support.portal import assess, store
from windstate.advisor import frames


@pytest.mark.parametrize("few", [0, tags.FEW_TAGS])
def test_each_tag_is_listed_once_by_its_first_step_whatever_its_requests(people, monkeypatch, few):
    monkeypatch.setattr(tags, "FEW_TAGS", few)
    again = make.step("09:00", "10:00", 5, submitted="08:00")
    store(
        make.resource(),
        make.tag(
            make.step("09:00", "10:00", 1), again, make.step("2025-06-12 09:00", "2025-06-12 10:00", 1), tag_id="LONG"
        ),
        *(make.tag(make.step("2025-06-11 09:00", "2025-06-11 10:00", 1), tag_id=name) for name in ("B", "A")),
    )
    Tag.objects.create(name="EMPTY", resource=Resource.objects.get())

    def listed(query=""):
        page = people.owner.client.get(f"/settlement/tags/?{query}").context["list"].page
        assert page.paginator.count == len(page)
        return [(row.name, row.start.day, row.stop.day) for row in page]

    assert listed() == [("A", 11, 11), ("B", 11, 11), ("LONG", 10, 12)]
    assert listed("first=2025-06-12") == listed("last=2025-06-10") == listed("text=lon") == [("LONG", 10, 12)]
    assert listed("first=2025-06-11&last=2025-06-11") == listed()
    assert listed("first=2025-06-13") == listed("last=2025-06-09") == listed("first=soon") == []


def test_a_review_of_many_customers_is_issued_a_page_at_a_time(people):
    billing.charge()
    assess(billing.limit(resource="VALE"), meter=make.readings(("13:00", "14:00", 106)), of="VALE")
    path = "/statements/review/2025/6/?page=2"
    page = people.staff.client.get(path)
    (sheet,) = page.context["sheets"]
    assert "2–2 of 2." in page.text
    people.staff.client.post(path, {"customer": "all", f"lines-{sheet.customer.pk}": list(sheet.ticked)})
    assert list(Statement.objects.values_list("customer_name", "cents")) == [("Vale Power", 225_000)]


def test_the_pages_of_a_bill_check_run_on_across_resources_and_share_its_totals(people, monkeypatch):
    monkeypatch.setattr(bills_page, "PAGE_SIZE", 4)
    billing.charge()
    bills = make.bill("13:00", "3000", "1501"), make.bill("13:00", "1500", "750", "VALE")
    assess(billing.limit(resource="VALE"), *bills, meter=make.readings(("13:00", "14:00", 106)), of="VALE")

    def listed(query):
        context = people.staff.client.get(f"/bills/?{query}").context
        assert (context["count"], context["totals"].billed, context["totals"].recomputed) == (6, 2251, 6750)
        return [f"{row.check.resource[0]}{row.check.at.minute}" for row in context["list"].page]

    assert listed("") == listed("page=0") == listed("page=x") == ["R0", "R15", "R30", "V0"]
    assert listed("page=2") == listed("page=99") == ["V15", "V30"]
    assert listed("page=2&differences=on") == ["V30"]


def test_guidance_counts_an_episode_from_its_start_however_long_ago(people):
    orders = [
        billing.limit(f"2025-06-{day:02} 12:00", f"2025-06-{day + 1:02} 12:00", f"L{day}") for day in (10, 11, 12)
    ]
    assess(make.resource(), *orders, meter=make.readings(("13:00", "13:15", 112)), midc=billing.INDEX)
    for now in ("2025-06-10 14:00", "2025-06-11 11:59", "2025-06-13 11:00"):
        assert guidance(Resource.objects.get(), Tariff(), make.at(now)).estimate == 1500


def test_the_count_of_tags_stops_well_past_the_page_and_says_so(people, monkeypatch):
    monkeypatch.setattr(tags, "FEW_TAGS", 0)
    monkeypatch.setattr(listing, "COUNTED_AHEAD", 0)
    monkeypatch.setattr(tags, "PAGE_SIZE", 1)
    store(make.resource(), *(make.tag(make.step("09:00", "10:00", 1), tag_id=name) for name in "ABCD"))
    assert "1–1 of 2 or more." in people.owner.client.get("/settlement/tags/").text
    assert "4–4 of 4." in people.owner.client.get("/settlement/tags/?page=4").text


def test_a_large_fleet_names_the_plants_that_its_table_leaves_out(people, monkeypatch):
    monkeypatch.setattr(frames, "MOST_ROWS", 1)
    store(make.resource("A"), make.resource("B & <C>/D", kind="generator"))
    table, others = people.staff.client.get("/advisor/plants/").text.split('id="other-plants"')
    assert (table.count('<th scope="row"'), "No recent reading:" in others) == (1, True)
    links = re.findall(r'<a href="(/advisor/plants/[^"]+)">([^<]+)</a>', others)
    assert "B &amp; &lt;C&gt;/D" in [name for _, name in links]
    assert {people.staff.client.get(path).status_code for path, _ in links} == {200}


def test_a_long_choice_is_drawn_as_djangos_own_is():
    def drawn(widget):
        return parse_html(widget(choices=[("", "All"), ('"A"', "<A>"), ("B", "B")]).render("plant", '"A"', {"id": "x"}))

    assert drawn(LongSelect) == drawn(Select)
