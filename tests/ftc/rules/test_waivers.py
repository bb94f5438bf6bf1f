import json
import zlib
from decimal import Decimal

import pytest

from ftc.rules import archive, explain
from ftc.rules.assessment import assess_dataset
from tests.support import make
from tests.support.make import waiver

LIMIT = make.order("L1", "12:00", ("13:00", "13:45", 100))


def assessed(*waivers, meter=(("13:00", "14:00", 112),)):
    """$100 a minute, and $1,500 in each of three intervals."""
    (result,) = assess_dataset(make.dataset(make.resource(), LIMIT, *waivers, meter=make.readings(*meter)))
    return result


@pytest.mark.parametrize(
    ("waivers", "charges"),
    [
        ([waiver("13:15", "13:30")], [1500, 0, 1500]),
        ([waiver("12:00", "13:30", "0.25")], [1125, 1125, 1500]),
        ([waiver("13:10", "13:17")], [1000, 1300, 1500]),
        ([waiver("13:10:30", "13:12:30")], [1400, 1500, 1500]),
        ([waiver("13:00", "13:30", "0.5"), waiver("13:15", "13:45", "0.6")], [750, 600, 600]),
        ([waiver("13:00", "14:00", "0"), waiver("13:45", "14:00"), waiver("13:00", "14:00", resource="X")], [1500] * 3),
    ],
    ids=["whole", "part", "some minutes", "only whole minutes", "the largest share", "none applies"],
)
def test_a_waiver_takes_off_its_share_and_keeps_the_original(waivers, charges):
    result = assessed(*waivers)
    assert [each.charge for each in result.intervals] == charges
    assert [(each.assessed, each.billed_kwh) for each in result.intervals] == [(1500, 3000)] * 3
    assert (result.total, result.waived, result.assessed) == (sum(charges), 4500 - sum(charges), 4500)


def test_what_a_waiver_leaves_does_not_fall_into_the_allowance():
    assert assessed(waiver("13:00", "13:45", "0.99")).total == 45


def test_a_half_cent_is_waived():
    (first, *_) = assessed(waiver("13:00", "13:15", "0.5"), meter=[("13:00", "13:01", "112.001")]).intervals
    assert (first.assessed, first.waived, first.charge) == (Decimal("100.01"), Decimal("50.01"), 50)
    assert "= $100.01." in explain.interval(first)
    assert "50% is waived, which is $50.01 and leaves $50.00." in explain.interval(first)


def test_it_tells_the_two_autumn_hours_apart():
    limit = make.order("L", "2025-11-01 12:00", ("2025-11-02 01:00-07:00", "2025-11-02 02:00-08:00", 100))
    second = waiver("2025-11-02 01:00-08:00", "2025-11-02 02:00-08:00")
    meter = make.readings(("2025-11-02 00:00", "2025-11-02 03:00", 112))
    (result,) = assess_dataset(make.dataset(make.resource(), limit, second, meter=meter))
    assert [each.charge for each in result.intervals] == [1500] * 4 + [0] * 4


def test_waivers_are_packed_only_when_there_are_some():
    plain, _ = archive.pack_assessment(assessed())
    assert "waive" not in json.dumps(json.loads(zlib.decompress(plain))), "or every old charge gets a new version"
    waived = assessed(waiver("13:10", "13:17", "0.3"))
    again = archive.unpack_assessment(archive.pack_assessment(waived)[0])
    assert (again.intervals, again.waivers) == (waived.intervals, waived.waivers)
