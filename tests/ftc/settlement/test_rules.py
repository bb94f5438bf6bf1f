import json
import random
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given, settings

from ftc.settlement.deviation.rules import deviation, hours, patterns
from ftc.settlement.deviation.rules.warnings import early_warnings
from ftc.settlement.intertie import rules as intertie
from ftc.settlement.offset import rules as offset
from ftc.settlement.results import Result
from ftc.settlement.tags import rules as snapshots
from portal.core import clock, codec, facts
from portal.core.minute_range import MinuteRange
from portal.core.settlement_tariff import EXPORT_BIAS
from portal.core.tariff import Tariff
from portal.files.errors import InputError
from tests.support import scenarios
from tests.support.make import at, readings
from tests.support.settlement import CASES, EVERY_CASE, KEYS, gas, matches, trade

TARIFF = Tariff()


def command(capsys, name, folder, *options):
    import_module(f"ftc.commands.{name}").main([str(folder), *options])
    return capsys.readouterr().out


def flagged(dataset, *keys, tariff=TARIFF):
    return [tuple(row.figures[key] for key in keys) for each in deviation.results(dataset, tariff) for row in each.rows]


@pytest.mark.parametrize(("name", "case"), EVERY_CASE)
def test_each_case_offline(capsys, name, case):
    matches(name, CASES / name / case, json.loads(command(capsys, name, CASES / name / case, "--json"))[KEYS[name]])
    assert ("Tag" if name == "tags" else "Total: ") in command(capsys, name, CASES / name / case)


def plainly(tag, orders, minute, moment):
    """One minute's value as the rules state it. With no moment, after the fact."""

    def spans(start, stop):
        return clock.up(start) <= minute < clock.down(stop)

    def value(steps, ended):
        steps = sorted((s for s in steps if spans(s.start, s.stop)), key=lambda s: s.submitted_at or clock.EPOCH)
        return steps[-1].kw if steps and not ended else 0

    def by(time):
        return moment is None or time is None or time <= moment

    end = tag.termination if tag.termination and clock.up(tag.termination.start) <= minute else None
    approved = [s for s in tag.steps if s.status == "approved"]
    live = [s for s in tag.steps if s.status in ("approved", "pending") or (s.decided_at and not by(s.decided_at))]
    kw = value([s for s in (live if moment else approved) if by(s.submitted_at)], end and by(end.submitted_at))
    cuts = [
        (o, s.kw)
        for o in orders
        if o.tag_id == tag.tag_id and by(o.approved_at)
        for s in o.steps
        if spans(s.start, s.stop)
    ]
    for order, own in cuts:
        limit = max([own, *(kw for o, kw in cuts if o.issuer == order.issuer and o.given_at > order.given_at)])
        changes = [(s.submitted_at or clock.EPOCH, s.kw) for s in approved if spans(s.start, s.stop)]
        changes += [(end.submitted_at, 0)] if end else []
        before = [each for _, each in sorted((c for c in changes if c[0] < order.approved_at), key=lambda c: c[0])]
        kw = min(kw, limit) if before and limit < before[-1] else kw
    return kw


@settings(max_examples=40)
@given(seed=scenarios.seeds)
def test_tag_values_match_the_rules_written_plainly(seed):
    rng = random.Random(seed)
    start = rng.choice(list(scenarios.STARTS.values()))
    dataset, first = scenarios.scenario(seed, start), clock.down(at(start))
    for tag in dataset.tags.values():
        steps = (
            replace(s, decided_at=s.submitted_at and s.submitted_at + timedelta(minutes=rng.randrange(90)))
            for s in tag.steps
        )
        tag = replace(tag, steps=tuple(steps), termination=dataset.terminations.get(tag.tag_id))
        for each in snapshots.intervals(tag, dataset.orders, MinuteRange(first, first + 240), TARIFF):
            minutes = range(clock.down(each.start), clock.down(each.start) + 15)
            for value in (each.base, each.fmm, each.atf):
                exact = Fraction(sum(plainly(tag, dataset.orders, minute, value.as_of) for minute in minutes), 15_000)
                assert abs(Fraction(value.mw) - exact) <= Fraction(1, 2000)


def test_dispatch_targets_are_the_plan_only_in_hours_that_they_cover_in_full():
    dataset = gas(("00:00", "06:00", 150))
    dataset.targets["RIDGE"] = readings(("00:00", "01:00", 150), ("01:00", "04:55", 180), seconds=300)
    assert (
        flagged(dataset, "basis", "deviation_mwh")
        == [("dispatch target", "30.000")] * 3 + [("ATF value", "50.000")] * 2
    )


def test_a_deviation_exactly_at_a_threshold_does_not_count():
    assert flagged(gas(("00:00", "04:00", 180)), "tiers") == []
    assert flagged(gas(("00:00", "04:00", "179.999")), "tiers") == [([1],)] * 4


def test_requiring_both_thresholds_drops_the_flags_that_were_marked_as_doubtful(capsys):
    case = CASES / "deviation" / "either-threshold"
    either, both = (
        json.loads(command(capsys, "deviation", case, "--json", "--thresholds", w))["hours"] for w in ("either", "both")
    )
    assert ([hour["flagged_under_both"] for hour in either], both) == ([False] * 4, [])


@pytest.mark.parametrize(("day", "last"), [("2025-03-09", "04:00"), ("2025-11-02", "02:00")])
def test_a_run_counts_real_hours_across_midnight_and_a_clock_change(day, last):
    eve = date.fromisoformat(day) - timedelta(days=1)
    span = {"first": f"{eve} 00:00", "last": f"{day} 12:00"}
    assert [len(r.rows) for r in deviation.results(gas((f"{eve} 23:00", f"{day} {last}", 150), **span), TARIFF)] == [
        1,
        3,
    ]
    assert flagged(gas((f"{day} 00:00", f"{day} {last}", 150), **span), "tiers") == []


@pytest.mark.parametrize(
    ("mw", "lmp", "charge", "forfeited", "provisional"),
    [
        (150, None, "5000.00", "0.00", True),
        (250, None, "0.00", "0.00", True),
        (150, "80.01", "5000.63", "0.00", False),
        (250, -5, "0.00", "0.00", False),
        (250, 60, "0.00", "3000.00", False),
    ],
)
def test_an_hour_is_priced_by_its_direction_and_its_lmp(mw, lmp, charge, forfeited, provisional):
    assert flagged(gas(("00:00", "04:00", mw), lmp=lmp), "charge", "forfeited", "provisional")[0] == (
        charge,
        forfeited,
        provisional,
    )


def test_a_waiver_takes_its_share_of_whole_hours_and_keeps_the_flags():
    dataset = gas(("00:00", "04:00", 150))
    dataset.deviation_waivers = [facts.Waiver("RIDGE", at("00:30"), at("03:00"), "A fire.", Decimal("0.25"))]
    assert flagged(dataset, "charge") == [("5000.00",), ("3750.00",), ("3750.00",), ("5000.00",)]


def test_a_warning_names_the_tolerance_that_ends_the_run():
    def warnings(dataset):
        frame = MinuteRange(clock.down(at("2025-06-09 03:00")), clock.down(at("04:00")))
        return [
            each.text for each in early_warnings(deviation.inputs_of(dataset, "RIDGE", TARIFF).hours(frame), TARIFF)
        ]

    first, _ = warnings(gas(("00:00", "03:00", 70), scheduled=100))
    assert first == "3 of 4 hours toward tier 1; stay within 15 MW of the ATF value of 100 MW this hour to end the run."
    assert flagged(gas(("00:00", "03:00", 70), ("03:00", "04:00", 85), scheduled=100), "tiers") == []
    assert warnings(gas(("00:00", "02:00", 70), ("02:00", "03:00", 100), scheduled=100)) == []


def test_nerc_holidays_move_from_a_sunday_and_stay_on_a_saturday():
    assert sorted(f"{day:%m-%d}" for day in patterns.holidays(2021)) == [
        "01-01",
        "05-31",
        "07-05",
        "09-06",
        "11-25",
        "12-25",
    ]
    times = [
        "2021-07-05 12:00",
        "2021-07-04 12:00",
        "2021-07-03 12:00",
        "2021-12-24 05:59",
        "2021-12-24 06:00",
        "2021-12-24 21:59",
        "2021-12-24 22:00",
    ]
    assert [patterns.is_heavy_load(clock.down(at(time)), TARIFF) for time in times] == [
        False,
        False,
        True,
        False,
        True,
        True,
        False,
    ]


def findings(seed, bias=lambda minute: 0):
    """A month of errors of about 8 MW, each hour keeping nine tenths of the one before."""
    rng, error, month = np.random.default_rng(seed), 0.0, []
    for minute in range(clock.down(at("2025-07-01 00:00")), clock.down(at("2025-08-01 00:00")), 60):
        error = 0.9 * error + rng.normal(0, 3.5)
        month.append(hours.Hour(minute, "ATF value", 0, 0, 0, int((error + bias(minute)) * 60_000), ""))
    return [each.name for each in patterns.biases(month, TARIFF) if each.is_finding]


def test_unbiased_noise_is_left_alone_although_its_hours_err_together():
    assert [name for seed in range(30) for name in findings(seed)] == []


def test_a_planted_pattern_is_found():
    assert findings(1, lambda minute: 15 * (clock.wall(clock.instant(minute), "%H") == "04")) == ["Hour ending 5"]
    assert "Heavy load" in findings(1, lambda minute: -12 * patterns.is_heavy_load(minute, TARIFF))
    assert findings(1, lambda minute: 15) == ["Heavy load", "Light load"]


@pytest.mark.parametrize(
    ("t", "freedom", "chance"), [("2.228", 10, "0.050"), ("4.303", 2, "0.050"), ("2.750", 30, "0.010")]
)
def test_the_t_distribution_agrees_with_its_tables(t, freedom, chance):
    assert f"{1 - float(patterns._inside_squared(Fraction(t) ** 2, freedom)) ** 0.5:.3f}" == chance


@given(seed=scenarios.seeds)
def test_shares_always_add_up_and_are_each_within_a_cent(seed):
    rng = random.Random(seed)
    demand = {f"C{n}": rng.choice([0, 1, 10**6, rng.randrange(10**12)]) for n in range(rng.randint(0, 12))} | {"A": 1}
    cents = rng.choice([1, -1]) * rng.choice([0, 1, 7, rng.randrange(10**10)])
    shares = offset.shares(cents, demand)
    assert sum(shares.values()) == cents
    assert all(abs(shares[name] - Fraction(cents * wh, sum(demand.values()))) < 1 for name, wh in demand.items())


def failure(tariff=TARIFF, **more):
    (result,) = intertie.results(trade(**more), tariff)
    return result


def test_the_export_bias_can_have_either_sign_and_imports_ignore_it():
    subtract = TARIFF.always(EXPORT_BIAS, "subtract", "")
    assert [failure(each, direction="export", rt=30).total for each in (TARIFF, subtract)] == [2500, 1500]
    assert failure(subtract).total == 3500


def test_want_of_transmission_is_excused_only_on_a_miso_real_time_transaction():
    assert [failure(reason="no_transmission", miso=miso).total for miso in (False, True)] == [3500, 0]
    assert failure(reason="economic", miso=True).total == 3500


def test_only_the_condition_that_a_failure_helps_marks_it_for_review():
    marks = [failure(direction=way, during=during).review for way in facts.Flow for during in facts.GridCondition]
    assert list(map(bool, marks)) == [True, False, False, True]


def test_a_missing_bias_is_zero_and_provisional():
    assert (failure(bias=None).total, bool(failure(bias=None).provisional)) == (3000, True)


def test_what_cannot_be_worked_out_is_an_error_with_its_place(capsys, tmp_path):
    (tmp_path / "offsets.csv").write_text("start,stop,amount\n\n2025-06-10,2025-06-11,5")
    with pytest.raises(InputError, match=r"offsets.csv, row 3, column amount: no customer has demand"):
        command(capsys, "offset", tmp_path)
    (tmp_path / "transactions.csv").write_text((CASES / "intertie" / "import" / "transactions.csv").read_text())
    with pytest.raises(
        InputError, match=r"transactions.csv, row 2, column start: there is no ieso_rt price for 2008-02-05 13:00 EST"
    ):
        command(capsys, "intertie", tmp_path)


def test_failure_rates_split_a_transaction_at_est_midnight_even_in_summer():
    (step,) = trade().transactions
    overnight = replace(step, start=at("2025-06-30 23:00-05:00"), stop=at("2025-07-01 02:00-05:00"))
    rates = intertie.failure_rates([overnight, replace(step, realtime_kw=130_000)])
    assert [(str(r.period), r.failed_mwh, str(r.percent)) for r in rates] == [
        ("2025-06-01", 100, "41.67"),
        ("2025-07-01", 200, "83.33"),
    ]


@pytest.mark.parametrize(
    ("issued", "due"), [("06-10 12:00", "06-24"), ("06-14 12:00", "06-27"), ("06-12 22:30", "06-27")]
)
def test_a_notice_of_disagreement_is_due_in_ten_business_days(issued, due):
    assert f"{intertie.disagreement_due(at(f'2025-{issued}'), 10):%m-%d}" == due


@pytest.mark.parametrize(("mw", "amounts"), [(160, ("100", "4000", "0")), (240, ("60", "0", "2400"))])
def test_a_row_keeps_its_decimals_through_storage_and_stores_no_new_key(mw, amounts):
    (result,) = deviation.results(gas(("08:00", "12:00", mw)), TARIFF)
    stored = json.loads(json.dumps(codec.plain(result)))
    assert list(stored["rows"][0]) == ["start", "cents", "mwh", "figures", "reason", "workings"]
    for row in (*result.rows, *Result.restore(stored).rows):
        assert (row.rate, row.charge, row.forfeited) == tuple(map(Decimal, amounts))
