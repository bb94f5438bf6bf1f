"""Stands for the released `ftc.settlement.sources`, which is now one module for each kind of charge."""

from ftc.settlement.deviation.sources import deviation_inputs, deviations, metered_days
from ftc.settlement.intertie.sources import failures, steps, transaction_days
from ftc.settlement.offset.sources import offsets, shares
from ftc.settlement.results import Found

__all__ = [
    "Found",
    "deviation_inputs",
    "deviations",
    "failures",
    "metered_days",
    "offsets",
    "shares",
    "steps",
    "transaction_days",
]
