"""Runs in progress, and what would end them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ftc.settlement.deviation.rules import hours as hourly
from ftc.settlement.deviation.rules.hours import Hour, Run
from portal.core import clock, units
from portal.core.tariff import Tariff


@dataclass(frozen=True, slots=True)
class EarlyWarning:
    run: Run
    hour: Hour  # the one in progress
    within_kw: int  # rounded down, so that keeping to it is enough

    @property
    def is_last_chance(self) -> bool:
        return len(self.run.hours) == self.run.needed - 1

    @property
    def text(self) -> str:
        count, tier = len(self.run.hours), self.run.tier.number
        so_far = (
            f"{count} hours in tier {tier}"
            if self.run.is_flagged
            else f"{count} of {self.run.needed} hours toward tier {tier}"
        )
        plan = f"the {self.hour.basis} of {units.mw_text(self.hour.planned // clock.HOUR)}"
        if self.run.hours[-1].basis == "dispatch target":  # this hour's are still arriving
            plan = "your dispatch targets"
        return f"{so_far}; stay within {units.mw_text(self.within_kw)} of {plan} this hour to end the run."


def early_warnings(hours: Sequence[Hour], tariff: Tariff) -> Iterator[EarlyWarning]:
    """Yield a warning for each run that is half way to its tier. The last of `hours` is the one in progress."""
    *past, now = hours
    for run in hourly.runs(past, tariff):
        if run.stop == now.start and 2 * len(run.hours) >= run.needed:
            yield EarlyWarning(run, now, int(hourly.tolerance(now, run.tier, tariff) / clock.HOUR))
