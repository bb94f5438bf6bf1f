import io
from decimal import Decimal

import pytest
from django.core.management import call_command

from portal.jobs.models import Job
from tests.support import cases, make
from tests.support.make import order, readings
from tests.support.portal import assess, run_jobs, standing, store

pytestmark = pytest.mark.django_db
LIMIT = order("L1", "12:00", ("13:20", "13:25", 100))
OVER = readings(("13:00", "14:00", 112))


def case_page(people, name):
    call_command("load", str(cases.FTC / name), stdout=io.StringIO(), stderr=io.StringIO())
    run_jobs()
    return people.staff.client.get(f"/charges/{standing()[0].pk}/")


def traces(page):
    return {trace["name"]: trace for trace in page.context["figure"]["data"]}


def daily_charges(count):
    days = [f"2025-{1 + index // 28:02}-{1 + index % 28:02}" for index in range(count)]
    limits = [order(f"L{day}", f"{day} 12:00", (f"{day} 23:20", f"{day} 23:25", 100)) for day in days]
    assess(make.resource(), *limits, meter=readings(*((f"{day} 23:20", f"{day} 23:25", 112) for day in days)))


@pytest.mark.sweep
@pytest.mark.parametrize("name", cases.NAMES)
def test_each_case_has_a_page_with_its_total_and_a_reason_for_each_minute(people, name):
    page = case_page(people, name)
    assert f'id="total">${cases.expected(cases.FTC / name)["total"]:,}<' in page.text
    assert page.text.count('<tr id="m') == len(standing()[0].current.assessment().minutes) > 0


def test_totals_cover_every_page_and_follow_the_filters(people):
    daily_charges(60)

    def listed(query):
        context = people.owner.client.get(f"/charges/?{query}").context
        return len(context["page"]), context["totals"].amount

    assert listed("") == (50, 30_000)
    assert listed("page=2") == (10, 30_000)
    assert listed("first=2025-01-02&last=2025-01-03") == (2, 1000), "days are Pacific, and the last is included"
    assert listed("status=complied") == (0, 0)
    assert listed("status=provisional&resource=RIDGE&sort=largest") == (50, 30_000)
    assert people.owner.api.get("/api/v1/charges/?last=2025-01-03").json()["total"] == "1500.00"


@pytest.mark.parametrize("query", ["first=soon", "last=9999-12-31", "first=2025-02-01&last=2025-01-01", "resource=%00"])
def test_a_filter_that_cannot_be_read_shows_an_error_and_no_total(people, query):
    page = people.owner.client.get(f"/charges/?{query}")
    assert (page.status_code, "errorlist" in page.text, 'id="total"' in page.text) == (400, True, False)


@pytest.mark.parametrize("count", [1, 30])
def test_query_counts_do_not_grow_with_the_data(people, django_assert_num_queries, count):
    daily_charges(count)
    pk = standing()[0].pk
    with django_assert_num_queries(15):
        people.owner.client.get("/charges/")
    with django_assert_num_queries(23):
        people.owner.client.get(f"/charges/{pk}/")


def test_a_page_says_when_newer_data_is_waiting_or_has_failed(people):
    assess(make.resource(), make.resource("VALE", "Vale Power"), LIMIT, meter=OVER)
    pages = ["/charges/", f"/charges/{standing()[0].pk}/"]
    assert not any("out of date" in people.owner.client.get(page).text for page in pages)
    store(meter=readings(("13:20", "13:21", 1)))
    assert all("waiting for a worker" in people.owner.client.get(page).text for page in pages)
    assert people.owner.api.get("/api/v1/charges/").json()["updating"]
    assert "out of date" not in people.outsider.client.get("/charges/").text
    Job.objects.update(error="boom")
    assert all("could not be assessed" in people.owner.client.get(page).text for page in pages)


def test_an_earlier_version_and_a_joined_charge_never_look_current(people):
    assess(make.resource(), LIMIT, order("L2", "12:00", ("13:50", "13:55", 100)), meter=OVER)
    first, second = standing()
    assess(order("L3", "12:00", ("13:25", "13:50", 100)))
    assert "This is an earlier version" in people.owner.client.get(f"/charges/{first.pk}/versions/1/").text
    assert "no longer stands" in people.owner.client.get(f"/charges/{second.pk}/").text
    assert people.owner.api.get(f"/api/v1/charges/{second.pk}/").json()["merged_into"] == first.pk
    assert people.owner.client.get("/charges/").context["totals"].amount == standing()[0].current.total


def test_corrections_are_shown_and_only_staff_see_their_files(people):
    assess(make.resource(), make.tag(), LIMIT, meter=OVER, terminated=("12:00", "14:00"))
    fixes = make.tag(make.step("10:00", "20:00", 140)), order("L1", "12:01", ("13:20", "13:25", 101))
    assess(
        *fixes, meter=readings(("13:20", "13:21", 1)), terminated=("12:00", "13:45"), source="/in/vale-and-ridge.csv"
    )
    mine, staffs = (each.client.get(f"/charges/{standing()[0].pk}/").text for each in (people.owner, people.staff))
    for text in (
        "Reading for 13:20:00 PDT",
        "140 MW from Jun 10, 2025, 10:00 PDT",
        "issued at Jun 10, 2025, 12:01",
        "start Jun 10, 2025, 13:45",
    ):
        assert text in mine
    assert ("vale-and-ridge" in mine, "vale-and-ridge" in staffs) == (False, True)


def test_users_text_stays_text(people):
    name = "</script><img src=x>&"
    assess(make.resource(name), order(name, "12:00", ("13:20", "13:25", 100), resource=name), meter=OVER, of=name)
    for path in ("/charges/", f"/charges/{standing()[0].pk}/"):
        page = people.owner.client.get(path).text
        assert ("<img src=x" in page, "&lt;img src=x" in page) == (False, True)


def test_a_long_episode_is_shown_a_pacific_day_at_a_time(people):
    span = "2025-11-01 12:00", "2025-11-03 06:00"
    assess(make.resource(), order("L1", "2025-11-01 00:00", (*span, 100)), meter=readings((*span, 104)))
    url = f"/charges/{standing()[0].pk}/"
    context = people.owner.client.get(url).context
    assert [day.total for day in context["days"]] == [24_000, 50_000, 12_000]
    assert len(context["minutes"]) == 25 * 60
    assert {"01:00<br>PDT", "04:00<br>PST"} <= set(context["figure"]["layout"]["xaxis"]["ticktext"])
    assert len(people.owner.client.get(f"{url}?day=2025-11-03").context["minutes"]) == 6 * 60
    assert people.owner.client.get(f"{url}?day=2025-11-09").status_code == 404


def test_an_episode_with_no_minutes_has_a_page(people):
    assess(make.resource(), order("L1", "12:00", ("13:20", None, 100)))
    assert "No minute had a level" in people.owner.client.get(f"/charges/{standing()[0].pk}/").text


def test_the_chart_marks_the_touch_fills_the_excess_and_dashes_higher_of(people):
    page = case_page(people, "published-touch-line-2")
    drawn = traces(page)
    assert "2025-06-10T13:12:30" in drawn["Touch"]["x"]
    assert set(drawn["Excess"]["x"]) == {"2025-06-10T13:10:00", "2025-06-10T13:12:00", None}
    assert set(drawn["Excess"]["y"]) == {80, 100, None}
    assert drawn["Higher Of"]["line"]["dash"] == "dash"
    shaded = [
        (shape["name"], shape["x0"][11:16], shape["x1"][11:16]) for shape in page.context["figure"]["layout"]["shapes"]
    ]
    assert {("Response time", "12:40", "12:50"), ("Ramp", "12:50", "13:10"), ("Ramp", "13:10", "13:20")} <= set(shaded)


def test_the_chart_leaves_a_gap_where_readings_are_missing(people):
    line = traces(case_page(people, "missing-minutes"))["Generation"]
    gap = line["y"].index(None)
    assert (line["x"][gap - 1][11:16], line["x"][gap + 1][11:16]) == ("13:20", "13:25")


def test_a_loads_chart_shows_the_seconds_that_its_average_hides(people):
    assert set(traces(case_page(people, "load-shed-two-second"))["Excess"]["y"]) == {30, 39, None}


def test_the_api_gives_each_minute_with_its_reason(people):
    assess(make.resource(), LIMIT, meter=OVER)
    (listed,) = people.owner.api.get("/api/v1/charges/").json()["results"]
    detail = people.owner.api.get(f"/api/v1/charges/{listed['id']}/").json()
    assert (listed["resource"], listed["charge"]) == ("RIDGE", "500.00")
    assert sum(Decimal(minute["excess_kwh"]) for minute in detail["minutes"]) == 1000
    assert detail["minutes"][0]["reason"] == (
        "Congestion limit L1 sets the level at 100 MW. Generation averaged 112 MW, which is 12 MW over: 200 kWh."
    )
