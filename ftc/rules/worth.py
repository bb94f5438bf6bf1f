"""What Higher Of, the Touch Line and the allowance were worth: the charge worked out again without each."""

from dataclasses import dataclass
from decimal import Decimal

from ftc.rules.assessment import Assessment, Inputs
from ftc.rules.variants import Variant, rebilled


@dataclass(frozen=True, slots=True)
class Worth:
    """Dollars before any waiver. Each takes one rule away and keeps the others, so they do not add up."""

    higher_of: Decimal  # saved, against being held to the enforced level through every ramp
    touch_line: Decimal  # charged, against having Higher Of with no touch
    allowance: Decimal  # saved, against paying for every kWh


def worth(assessment: Assessment, inputs: Inputs) -> Worth:
    def added_by(variant: Variant) -> Decimal:
        return rebilled(assessment, inputs, {variant}).assessed - assessment.assessed

    return Worth(
        higher_of=added_by(Variant.NO_HIGHER_OF),
        touch_line=0 - added_by(Variant.NO_TOUCH_NEEDED),
        allowance=added_by(Variant.NO_ALLOWANCE),
    )
