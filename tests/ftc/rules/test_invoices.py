"""A month's total, and the search for another reading that gives it."""

import json
import shutil
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings

from ftc import cli
from ftc.rules import invoices, months
from ftc.rules.assessment import plants_of
from ftc.rules.variants import Variant
from portal.core import clock, facts
from portal.core.minute_range import MinuteRange
from portal.files import folder
from portal.files.errors import InputError
from tests.support import billing, cases, make, reference, scenarios

CASES, JUNE = cases.FTC.parent / "bills", date(2025, 6, 1)
OVER = make.readings(("12:00", "16:00", 112))
REPLACEMENT = make.tag(make.step("13:00", "14:00", 50, reason="For 0012345"), tag_id="BPAT_WINDCO_0012399_PGE")


def answer(charge, *items, month=JUNE, kwh=None, **more):
    dataset = make.dataset(make.resource(), *items, **{"meter": OVER, "midc": billing.INDEX} | more)
    return invoices.answer(facts.Invoice("Ridge Wind LLC", month, Decimal(charge), kwh=kwh), list(plants_of(dataset)))


def keys(found):
    return [list(lead.variants) for lead in found.leads]


@pytest.mark.parametrize("name", sorted(each.name for each in CASES.iterdir()))
def test_the_command_gives_the_worked_result(name, capsys):
    cli.main([str(CASES / name), "--json"])
    got, expected = json.loads(capsys.readouterr().out), json.loads((CASES / name / "expected.json").read_text())
    assert (got["intervals"], got["total"]) == (expected["intervals"], expected["total"])
    for row, wanted in zip(got.get("invoices", []), expected.get("invoices", []), strict=True):
        assert wanted.items() <= row.items()


def test_the_command_answers_in_a_sentence(capsys):
    cli.main([str(CASES / "invoice-ignores-replacement")])
    sentence = "BPA billed $4,166.67. We compute $0.00. The difference is what you get if replacement tag 0012346 is"
    assert f"{sentence} overlooked." in capsys.readouterr().out
    cli.main([str(CASES / "invoice-unexplained")])
    printed = capsys.readouterr().out
    assert "explains the difference of $1,234.56" in printed
    assert "RIDGE, 2025-06-10 13:00 PDT to 2025-06-10 14:00 PDT" in printed.partition("Ask BPA")[2]


# RIDGE is 12 MW over its limit of 100, which is $100 a minute. Its tag is for 150 MW.
LIMIT, SHORT = billing.limit("13:20", "13:25"), make.readings(("12:00", "16:00", "100.6"))
DIP = make.readings(("13:20", "13:22", 90), ("13:22", "13:25", 120))


@pytest.mark.parametrize(
    ("key", "ours", "billed", "items", "more"),
    [
        ("no_higher_of", 3500, 4500, [make.tag(), billing.limit()], {}),
        ("no_touch_needed", 3500, 3000, [make.tag(), billing.limit()], {}),
        ("no_allowance", 0, 25, [LIMIT], {"meter": SHORT}),
        ("allowance_deducted", 500, 450, [LIMIT], {}),
        (
            "replacements_ignored",
            0,
            500,
            [make.tag(), REPLACEMENT, make.curtailment("C", "12:00", ("13:10", "13:25", 100))],
            {"meter": make.readings(("13:20", "13:25", 162))},
        ),
        (
            "no_ocbr_exemption",
            0,
            500,
            [make.tag(), make.curtailment("C", "12:00", ("13:10", "13:25", 100), cause="ocbr")],
            {},
        ),
        ("no_response_time", 200, 500, [make.order("L", "13:13", ("13:20", "13:25", 100))], {}),
        ("five_minute_meter", 500, "333.33", [LIMIT], {"meter": DIP}),
        ("five_minute_meter", 500, 200, [billing.limit("13:22", "13:25")], {"meter": DIP}),
        ("rate_floor", 600, 500, [LIMIT], {"midc": make.prices(("13:00", "14:00", 400))}),
        ("waivers_ignored", 250, 500, [LIMIT, make.waiver("13:00", "14:00", "0.5")], {}),
    ],
)
def test_each_reading_explains_the_bill_that_it_gives(key, ours, billed, items, more):
    found = answer(billed, *items, **more)
    assert (found.recomputed, found.reproduced, keys(found)) == (ours, True, [[key]])
    assert sum(each.difference for each in found.leads[0].moved) == found.difference


def test_pairs_are_tried_only_if_no_single_reading_gives_the_bill():
    dear, waiver = make.prices(("13:00", "14:00", 400)), make.waiver("13:00", "14:00", "0.5")
    assert keys(answer(500, LIMIT, waiver, midc=dear)) == [["rate_floor", "waivers_ignored"]]
    assert keys(answer(600, LIMIT, waiver, midc=dear)) == [["waivers_ignored"]]
    assert keys(answer(270, LIMIT, waiver, midc=dear)) == [["allowance_deducted"]], "half of 900 kWh is still waived"
    assert not answer(450, LIMIT, waiver, midc=dear).reproduced, "it takes three"


def test_every_smallest_set_is_listed():
    found = answer(450, LIMIT, midc=make.prices(("13:00", "14:00", "370.37037")))
    assert keys(found) == [["allowance_deducted", "rate_floor"]]
    found = answer(500, LIMIT, midc=make.prices(("13:00", "14:00", "370.371")))
    assert keys(found) == [["allowance_deducted"], ["rate_floor"]]
    assert found.verdict.endswith("each billed interval, or if the rate is always the floor.")


def test_a_bill_that_agrees_needs_no_search():
    found = answer(500, make.tag(), LIMIT)
    assert (found.reproduced, found.singles, found.gaps) == (True, (), [])
    assert found.headline == "BPA billed $500.00. We compute $500.00. The bill agrees."


def test_a_month_takes_the_intervals_that_start_in_it_by_pacific_time():
    """The autumn night has a 25th hour, which the order spans."""
    start, stop = "2025-10-31 23:30", "2025-11-02 03:00"
    order, meter = make.order("L", "2025-10-31 12:00", (start, stop, 100)), make.readings((start, stop, 112))
    totals = [answer(0, order, month=date(2025, month, 1), meter=meter).recomputed for month in (9, 10, 11)]
    assert totals == [0, 30 * 100, 28 * 60 * 100]


def test_an_unexplained_bill_says_what_is_missing_and_what_to_ask_for():
    meter = make.readings(("13:00", "13:20", 112), seconds=600)
    found = answer(
        "1.23",
        billing.limit(stop="13:30"),
        billing.limit("15:20", "15:25", "L2"),
        meter=meter,
        midc=None,
        kwh=Decimal(7),
    )
    assert not found.reproduced
    for gap, words in zip(
        found.gaps, ("15 minutes", "longer than a minute", "no tag for 2", "cover 2 billed"), strict=True
    ):
        assert words in gap
    assert [each[1:] for each in found.to_ask] == [
        (make.at("13:00"), make.at("13:30")),
        (make.at("15:15"), make.at("15:30")),
    ]
    assert found.energy == "The bill states 7 kWh, and we compute 4,000."


def test_with_no_order_the_charge_is_not_called_zero():
    found = answer(100)
    assert ("$0.00" in found.headline, "There is no order for RIDGE" in found.gaps[0]) == (False, True)


class Unreplaced(reference.Plain):
    def replaced(self, interval):
        return set()


@settings(max_examples=25)
@given(seed=scenarios.seeds)
def test_the_readings_equal_the_plain_rules_with_the_same_change(seed):
    dataset, first = scenarios.scenario(seed, "2025-06-10 15:00"), clock.second_of(make.at("15:00"))
    episodes = months.judged(plants_of(dataset), MinuteRange(0, first))
    bound = [replace(o, cause=facts.Cause.OTHER) if o.kind == "curtailment" else o for o in dataset.orders]

    def agrees(plain, *variants, **patched):
        with pytest.MonkeyPatch.context() as patch:
            for name, function in patched.items():
                patch.setattr(reference, name, function)
            intervals = plain.intervals(plain.minutes(first - 600, first + (scenarios.HOURS + 1) * 3600))
        expected = {("RIDGE", start // 60): row[2] for start, row in intervals.items() if row[2]}
        assert months.charges(episodes, variants) == expected

    def at_once(order):
        return reference.up(max(reference.sec(order.start), reference.given(order)))

    agrees(Unreplaced(dataset), Variant.REPLACEMENTS_IGNORED, Variant.NO_HIGHER_OF, ramp=lambda minute: None)
    agrees(
        reference.Plain(replace(dataset, orders=bound)),
        Variant.NO_OCBR_EXEMPTION,
        Variant.NO_RESPONSE_TIME,
        window=at_once,
    )


def read(tmp_path, text):
    place = shutil.copytree(CASES / "invoice-unexplained", tmp_path / "case")
    (place / "resources.csv").write_text("resource,customer,kind\nRIDGE,Ridge Wind LLC,wind\nVALE,Vale Power,wind\n")
    (place / "invoices.csv").write_text(text)
    return folder.read(place).dataset.invoices


@pytest.mark.parametrize(
    "month",
    [
        "2025-06",
        "2025/6",
        "06/2025",
        "202506",
        "June 2025",
        "Jun-25",
        "6/1/2025",
        "1/6/2025",
        "2025-06-01T00:00:00",
        "2025-06-30",
    ],
)
def test_a_month_is_read_as_people_and_spreadsheets_write_it(tmp_path, month):
    (found,) = read(tmp_path, f'Customer,Billing month,Amount\nRidge Wind LLC,{month},"$1,234.56"\n')
    assert found == facts.Invoice("Ridge Wind LLC", JUNE, Decimal("1234.56"))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Ridge Wind LLC,2025-07-07,1,", "row 3, column month: .* is not a month"),
        ("Ridge Wind LLC,2025-13,1,", "is not a month"),
        ("Ridge Wind,2025-06,1,", 'has no plant or load. Is it "Ridge Wind LLC"'),
        ("Ridge Wind LLC,2025-06,1,VALE", '"VALE" does not belong to "Ridge Wind LLC"'),
        ("Ridge Wind LLC,2025-06,,RIDGE", "a value is required"),
        ("Ridge Wind LLC,Jun 2025,2,", 'total has "2" here, but "1" in row 2'),
    ],
)
def test_a_bad_row_is_refused_with_its_place(tmp_path, row, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, f"customer,month,charge,resource\nRidge Wind LLC,2025-06,1,\n{row}\n")
