"""Each reason for a bill's difference must be the one that accounts for it."""

import pytest

from ftc.rules import bills
from ftc.rules.assessment import assess_dataset
from tests.support import billing, make
from tests.support.make import bill

NOTHING = "The bill charges nothing for the 3,000 kWh over or short here."
DEARER = "The bill comes to $600.00/MWh, and the rate here is $500.00"
ROUNDING = "The kWh agree, and the difference comes from the rounding."


@pytest.mark.parametrize(
    ("billed", "why"),
    [
        (bill("13:00", "0", "0"), f"{NOTHING} It states 0 kWh."),
        (bill("13:00", "3000", "0"), NOTHING),
        (bill("13:30", "0", "0"), f"{NOTHING} It states 0 kWh."),
        (bill("13:00", "0", "9"), "The bill has 3,000 kWh less. It charges $9.00 for no energy."),
        (bill("13:00", "4000", "2000"), "The bill has 1,000 kWh more."),
        (bill("13:00", "4000", "2000.17"), "The bill has 1,000 kWh more."),
        (bill("13:00", "4000", "2400"), f"The bill has 1,000 kWh more. {DEARER}."),
        (bill("13:15", "900", "450"), "Its 75 kWh are within the allowance. The bill has 825 kWh more."),
        (bill("13:15", "75", "37.50"), "Its 75 kWh are within the allowance."),
        (bill("13:30", "3000", "1800"), f"The kWh agree. {DEARER}, less the $750.00 that was waived."),
        (bill("13:30", "3000", "750.01"), ROUNDING),
        (
            bill("13:30", "4000", "2000"),
            "The bill has 1,000 kWh more. The bill does not take off the $750.00 that was waived.",
        ),
        (bill("13:45", "3001", "1500"), ROUNDING),
    ],
)
def test_the_reason_is_the_true_cause(billed, why):
    spans = ("13:00", "13:15", 112), ("13:15", "13:30", "100.3"), ("13:30", "13:45", 112), ("13:45", "14:00", "112.003")
    items = make.resource(), billing.limit(stop="14:00"), make.waiver("13:30", "13:45", "0.5")
    (result,) = assess_dataset(make.dataset(*items, meter=make.readings(*spans), midc=billing.INDEX))
    (check,) = (each for each in bills.check([billed], (("RIDGE", each) for each in result.intervals)) if each.bill)
    assert check.why == why
