"""Ridge Wind (the owner) sells RIDGE to Vale Power (the outsider) for June 11, and has it back from June 12."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest

from ftc.commands.verify import verify
from ftc.supporting.models import Export
from portal.accounts.models import Customer
from portal.records import transfers
from tests.support import downloads, make
from tests.support.portal import assess, run_jobs

SOLD, BACK, END = "2025-06-11 00:00", "2025-06-12 00:00", "2025-06-13 00:00"
RIDGES = ("Ridge Wind", "FIRST", "THIRD", "111.111", "133.333", "Ice at Ridge")
VALES = ("Vale Power", "SECOND", "122.222", "VALETAG", "177.777", "Fog at Vale")


def three_days():
    """One tag runs through all three days, and an order through each of the two midnights."""
    noon, two = "2025-06-11 12:00", "2025-06-11 14:00"
    assess(
        make.tag(make.step("00:00", noon, 150), make.step(noon, two, "177.777"), make.step(two, END, 150)),
        make.tag(make.step(noon, two, 5), tag_id="VALETAG"),
        make.curtailment("FIRST", "12:00", ("13:00", "13:30", 100)),
        make.order("OUT", "12:00", ("23:00", "2025-06-11 01:00", 100)),
        make.curtailment("SECOND", noon, ("2025-06-11 13:00", "2025-06-11 13:30", 100)),
        make.order("IN", noon, ("2025-06-11 23:00", "2025-06-12 01:00", 100)),
        make.curtailment("THIRD", "2025-06-12 12:00", ("2025-06-12 13:00", "2025-06-12 13:30", 100)),
        make.waiver("13:00", "13:15", "0.5", "Ice at Ridge"),
        make.waiver(noon, two, "0.5", "Fog at Vale"),
        make.waiver("23:30", "2025-06-12 00:30", "0.25", "A storm for both"),
        meter=make.readings(("00:00", SOLD, "111.111"), (SOLD, BACK, "122.222"), (BACK, END, "133.333")),
        midc=make.prices(("00:00", SOLD, 40), (SOLD, BACK, 40), (BACK, END, 40)),
    )


def sell_and_buy_back():
    for day, name in ((11, "Vale Power"), (12, "Ridge Wind LLC")):
        transfers.transfer("RIDGE", Customer.objects.get(name=name), date(2025, 6, day), "a test", "Sold", make.NOW)
    run_jobs()


def export(who, first="2025-06-01", last="2025-06-30"):
    asked = who.api.post("/api/v1/exports/", {"first": first, "last": last}, content_type="application/json")
    run_jobs()
    return Export.objects.get(pk=asked.json()["id"])


def table(path, name):
    return list(csv.DictReader(io.StringIO(downloads.files(path)[name].decode())))


@pytest.mark.parametrize("steps", [(sell_and_buy_back, three_days), (three_days, sell_and_buy_back)])
def test_a_range_holds_nothing_of_the_other_owners_period_and_verifies(people, steps):
    assess(make.resource())
    for step in steps:
        step()
    for who, own, days, count, waivers in (
        (people.owner, RIDGES, {"2025-06-10", "2025-06-12"}, 4, ["Ice at Ridge", "A storm for both"]),
        (people.outsider, VALES, {"2025-06-11"}, 3, ["A storm for both", "Fog at Vale"]),
    ):
        made = export(who)
        assert (made.state, made.error) == ("ready", "")
        verdict, text = verify(made.path), downloads.all_text(made.path)
        total = Decimal(who.api.get("/api/v1/charges/").json()["total"])
        assert (verdict.differences, len(verdict.claims.charges), verdict.total) == ([], count, total)
        assert tuple(word for word in (*RIDGES, *VALES) if word in text) == own
        assert [row["reason"] for row in table(made.path, "waivers.csv")] == waivers
        for name in ("meter.csv", "orders.csv", "tags.csv", "results/minutes.csv", "results/intervals.csv"):
            rows = [row for row in table(made.path, name) if not row.get("tag_id", "").startswith("Handover")]
            assert {row["start"][:10] for row in rows} == days, name


@pytest.mark.parametrize("stop", ["2025-06-12 01:00", None])
def test_an_order_that_outlasts_the_other_owners_period_needs_a_download_for_each_side(people, stop):
    assess(make.resource())
    sell_and_buy_back()
    assess(
        make.order("LONG", "12:00", ("23:00", stop, 100)),
        make.order("LATER", "12:00", ("2025-06-12 13:00", "2025-06-12 13:30", 100)),
        meter=make.readings(("22:00", END, 112)),
    )
    assert "Ask for each side of 2025-06-12" in export(people.owner).error
    for days in ({"last": "2025-06-11"}, {"first": "2025-06-12"}):
        assert downloads.differences(export(people.owner, **days).path) == []
