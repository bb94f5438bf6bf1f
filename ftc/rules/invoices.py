"""A month's bill against the rules, and the search for another reading of the practice that gives it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import combinations, groupby
from operator import itemgetter
from typing import NamedTuple

from ftc.rules import months
from ftc.rules.assessment import Inputs
from ftc.rules.beside import Difference, Supplied, compare
from ftc.rules.bills import energy_agrees
from ftc.rules.gaps import gaps, listed
from ftc.rules.months import NOTHING, Charges, Judged
from ftc.rules.replacements import first_named
from ftc.rules.variants import DEPARTURES, OPPOSITES, Variant
from portal.core import clock, units
from portal.core.facts import Invoice

PAIRS = [pair for pair in combinations(Variant, 2) if set(pair) not in OPPOSITES]
WHAT_TO_ASK = (
    "Ask BPA for its supporting data (A.7): each interval that it billed, with the one-minute readings, the time and "
    "level of each order, the FTC Level and the rate."
)


class Moved(NamedTuple):
    """An interval that another reading charges differently."""

    resource: str
    at: datetime
    ours: Decimal
    other: Decimal

    @property
    def difference(self) -> Decimal:
        return self.other - self.ours


class Stretch(NamedTuple):
    """Adjoining intervals of one resource."""

    resource: str
    start: datetime
    stop: datetime


@dataclass(frozen=True, slots=True)
class Lead:
    """The month under one other reading, or two."""

    variants: tuple[Variant, ...]
    words: str  # these follow "if"
    total: Decimal
    moved: list[Moved]

    @property
    def sections(self) -> str:
        return listed(DEPARTURES[each][1] for each in self.variants)


@dataclass(frozen=True, slots=True)
class Answer:
    invoice: Invoice
    episodes: Sequence[Judged]
    recomputed: Decimal
    gaps: list[str]
    # These three are empty if the bill agrees.
    singles: Sequence[Lead] = ()  # each reading by itself, whether or not it gives the bill
    leads: Sequence[Lead] = ()  # the smallest sets of readings that give it to the cent
    to_ask: Sequence[Stretch] = ()  # the intervals that are charged, have a gap, or that some reading would charge

    @property
    def difference(self) -> Decimal:
        """The difference is above zero when the bill is the higher."""
        return self.invoice.charge - self.recomputed

    @property
    def reproduced(self) -> bool:
        return not self.difference or bool(self.leads)

    @property
    def energy(self) -> str:
        """Say how the kWh compare, if the bill states them and its dollars differ."""
        if self.invoice.kwh is None or not self.difference or not self.episodes:
            return ""
        ours = sum(each.billed_kw_seconds for episode in self.episodes for each in episode.intervals())
        if energy_agrees(int(self.invoice.kwh.scaleb(3)), True, ours, ours):
            return "The kWh agree, so look to the rate, a waiver or the rounding."
        return (
            f"The bill states {units.trimmed(self.invoice.kwh)} kWh, and we compute {units.trimmed(units.kwh(ours))}."
        )

    @property
    def verdict(self) -> str:
        if not self.difference:
            return "The bill agrees."
        if self.leads:
            return f"The difference is what you get if {', or if '.join(lead.words for lead in self.leads)}."
        return (
            f"No reading of the practice that we know explains the difference of {units.dollars(abs(self.difference))}."
        )

    @property
    def headline(self) -> str:
        billed = f"BPA billed {units.dollars(self.invoice.charge)}."
        if self.difference and not self.episodes:
            return f"{billed} We hold no order for the month, so we cannot compute a charge."
        return f"{billed} We compute {units.dollars(self.recomputed)}. {self.verdict}"


@dataclass(frozen=True, slots=True)
class Checked:
    """The answer from our own facts, and from BPA's supporting data if there is any."""

    ours: Answer
    theirs: Answer | None = None
    differences: Sequence[Difference] = ()

    @property
    def worth(self) -> Decimal:
        return sum((each.worth for each in self.differences), NOTHING)

    @property
    def headline(self) -> str:
        """Give the answer from BPA's supporting data, or nothing if there is none."""
        if not self.theirs:
            return ""
        opening = f"With BPA's supporting data in place of ours, we compute {units.dollars(self.theirs.recomputed)}."
        return f"{opening} {self.theirs.verdict if self.theirs.difference else 'That is the bill, to the cent.'}"


def check(invoice: Invoice, plants: Sequence[tuple[Inputs, Supplied | None]]) -> Checked:
    """Answer for the invoice's plants. Each comes with what BPA supplied for it, if anything."""
    ours, period = answer(invoice, [plant for plant, _ in plants]), months.minutes_of(invoice.month)
    if not any(supplied for _, supplied in plants):
        return Checked(ours)
    compared = [compare(plant, supplied, period) if supplied else (plant, []) for plant, supplied in plants]
    theirs = answer(invoice, [plant for plant, _ in compared])
    return Checked(ours, theirs, [difference for _, its in compared for difference in its])


def is_for(invoice: Invoice, plant: Inputs) -> bool:
    return plant.resource.customer == invoice.customer and invoice.plant in ("", plant.resource.name)


def answer(invoice: Invoice, plants: Sequence[Inputs]) -> Answer:
    """Work the month out from those plants' facts. If the bill differs, try other readings singly and then in pairs."""
    episodes = months.judged(plants, months.minutes_of(invoice.month))
    return explained(invoice, episodes, gaps(plants, episodes))


def explained(invoice: Invoice, episodes: Sequence[Judged], missing: list[str]) -> Answer:
    """Answer for an amount that was billed for just those episodes."""
    ours = months.charges(episodes)
    if months.total(ours) == invoice.charge:
        return Answer(invoice, episodes, months.total(ours), missing)
    singles = [_lead(episodes, ours, (variant,)) for variant in Variant]
    leads = [lead for lead in singles if lead.total == invoice.charge] or [
        _lead(episodes, ours, pair) for pair in PAIRS if months.total(months.charges(episodes, pair)) == invoice.charge
    ]
    in_doubt = {*ours, *((each.resource, clock.down(each.at)) for lead in (*singles, *leads) for each in lead.moved)}
    in_doubt |= {
        (e.assessment.resource, each.start) for e in episodes for each in e.intervals() if each.missing_minutes
    }
    return Answer(invoice, episodes, months.total(ours), missing, singles, leads, _stretches(in_doubt))


def _lead(episodes: Sequence[Judged], ours: Charges, variants: tuple[Variant, ...]) -> Lead:
    other = months.charges(episodes, variants)
    moved = [
        Moved(key[0], clock.instant(key[1]), ours.get(key, NOTHING), other.get(key, NOTHING))
        for key in months.moved(ours, other)
    ]
    words = {variant: DEPARTURES[variant][0] for variant in variants}
    if Variant.REPLACEMENTS_IGNORED in variants and (codes := _overlooked(episodes, variants)):
        many = len(codes) > 1
        words[Variant.REPLACEMENTS_IGNORED] = (
            f"replacement tag{'s' * many} {listed(codes)} {'are' if many else 'is'} overlooked"
        )
    return Lead(variants, " and ".join(words.values()), months.total(other), moved)


def _overlooked(episodes: Sequence[Judged], variants: tuple[Variant, ...]) -> list[str]:
    """Return the codes of the replacement tags in the episodes whose charge depends on them."""
    rest = set(variants) - {Variant.REPLACEMENTS_IGNORED}
    excused = (each for each in episodes if months.charges([each], variants) != months.charges([each], rest))
    return sorted(
        {
            each.inputs.code_of(tag.tag_id)
            for each in excused
            for order in each.assessment.orders
            for tag in each.inputs.tags
            if order.tag_id not in ("", tag.tag_id) and first_named(tag, order.tag_id, each.inputs.code_of)
        }
    )


def _stretches(intervals: Iterable[tuple[str, int]]) -> list[Stretch]:
    return [
        Stretch(resource, clock.instant(start), clock.instant(stop))
        for resource, its in groupby(sorted(intervals), itemgetter(0))
        for start, stop in clock.union((first, first + clock.INTERVAL) for _, first in its)
    ]
