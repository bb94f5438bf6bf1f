"""What Higher Of, the Touch Line and the allowance were worth: the charge worked out again without each."""

from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from ftc.rules.assessment import Assessment, Inputs
from ftc.rules.billing import bill, priced
from ftc.rules.judge import excess
from portal.core.clock import Ints
from portal.core.units import NONE


@dataclass(frozen=True, slots=True)
class Worth:
    """Dollars before any waiver. Each takes one rule away and keeps the others, so they do not add up."""

    higher_of: Decimal  # saved, against being held to the enforced level through every ramp
    touch_line: Decimal  # charged, against having Higher Of with no touch
    allowance: Decimal  # saved, against paying for every kWh


def worth(assessment: Assessment, inputs: Inputs) -> Worth:
    minutes, nothing = assessment.minutes, Decimal("0.00")

    def held_to(level: Ints) -> Decimal:
        if np.array_equal(level, minutes.level):
            return assessment.assessed
        over = excess(assessment.kind, minutes.reading, inputs.readings, level, assessment.frame)
        intervals = bill(assessment.kind, replace(minutes, level=level, excess=over), inputs.prices, inputs.tariff)
        return sum((interval.charge for interval in intervals), nothing)

    forgiven = (each for each in assessment.intervals if not each.billed_kw_seconds)
    return Worth(
        higher_of=held_to(minutes.enforced) - assessment.assessed,
        touch_line=assessment.assessed - held_to(np.where(minutes.higher_of == NONE, minutes.level, minutes.higher_of)),
        allowance=sum((priced(each.kw_seconds, each.rate) for each in forgiven), nothing),
    )
