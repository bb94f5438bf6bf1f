import random
from datetime import date, timedelta

import pytest

from ftc.close import coverage, gaps
from portal.core import clock
from portal.core.series import Series
from portal.records.models import ReadingBlock
from tests.support import billing, make
from tests.support.closing import JUNE, PAGE, provisional
from tests.support.portal import assess, store

LATER = make.at("2026-01-01 00:00")


def rows(people, month=JUNE, now=LATER):
    staff = people.staff.user
    return {row.name: row for row in coverage.of_month(staff, month, now, gaps.under_orders(staff, month, now)).rows}


def whole(first, last, seconds=3600):
    return make.readings((f"{first} 00:00", f"{last} 00:00", 90), seconds=seconds)


@pytest.mark.parametrize(("first", "last"), [("2025-03-01", "2025-04-01"), ("2025-11-01", "2025-12-01")])
def test_a_whole_month_has_no_gap_when_the_clocks_change(people, first, last):
    span = f"{first} 00:00", f"{last} 00:00"
    store(make.resource(), make.tag(make.step(*span, 90)), meter=whole(first, last), midc=make.prices((*span, 40)))
    assert rows(people, date.fromisoformat(first)) == {}


def test_a_day_with_no_readings_lacks_all_of_its_own_minutes(people):
    store(make.resource(), meter=whole("2025-11-01", "2025-11-02"))
    missing = rows(people, date(2025, 11, 1))["RIDGE"].missing
    assert (date(2025, 11, 1) in missing, missing[date(2025, 11, 2)], len(missing)) == (False, 25 * 60, 29)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("summarised", [True, False])
def test_random_holes_are_counted_to_the_minute(people, seed, summarised):
    chance, (start, stop) = random.Random(seed), map(clock.second_of, clock.pacific_month(JUNE))
    holes = set(chance.sample(range(start, stop, 900), 6))
    short = chance.randrange(start, stop, 3600)  # an hour from a live feed, which is stored in other blocks
    lengths = {at: 30 if short <= at < short + 3600 else 900 for at in range(start, stop, 900) if at not in holes}
    store(make.resource(), meter=Series.of((s, s + n, 1) for at, n in lengths.items() for s in range(at, at + 900, n)))
    if not summarised:
        ReadingBlock.objects.update(gapless=None)
    days = [clock.pacific_date(clock.at_second(at)) for at in holes]
    assert rows(people)["RIDGE"].missing == {day: 15 * days.count(day) for day in days}


def test_a_gap_under_an_order_comes_first_with_its_remedy(people):
    store(make.resource("ALDER"), make.tag(resource="ALDER"))
    charge = provisional("ZED")
    found = rows(people)
    assert list(found) == ["ZED", "Prices: Mid-C index", "ALDER"]
    assert (found["ZED"].ordered, len(found["ALDER"].untagged)) == ({date(2025, 6, 10): charge.pk}, 29)
    assert 'no reading for 5 minutes. <a href="/data/">Load the readings</a>' in people.staff.client.get(PAGE).text


def test_an_order_that_is_still_open_is_listed_in_later_months_too(people):
    assess(make.resource(), billing.limit(stop=None, channel="phone"), meter=make.readings(("12:00", "13:10", 112)))
    page = people.staff.client.get("/close/2025/7/").text
    assert "Order L1 has not been released." in page
    assert "Record its release" in page


def test_days_that_are_not_over_are_not_gaps(people):
    store(make.resource(), meter=whole("2025-06-01", "2025-06-03"))
    assert "RIDGE" not in rows(people, now=make.at("2025-06-03 00:00") + timedelta(hours=5))
