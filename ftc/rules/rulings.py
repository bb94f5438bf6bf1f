"""Which of Touchline's rulings a charge rests on. docs/ftc-rules.md argues each one under the same words."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ftc.rules import whatif, windows
from ftc.rules.assessment import Assessment, Inputs
from ftc.rules.minutes import Note, Rule
from portal.core import clock, profiles, signals
from portal.core.clock import Bools
from portal.core.facts import Cause, Channel, OrderKind, ResourceKind
from portal.core.tariff import ALLOWANCE_KWH, RESPONSE_MINUTES
from portal.core.units import NONE


@dataclass(frozen=True, slots=True)
class Ruling:
    key: str
    section: str  # of the practice, where it is silent or unclear
    text: str


RULINGS = {
    key: Ruling(key, section, text)
    for key, section, text in (
        ("early_approval", "B.1.c", "An early approval does not shorten the response time"),
        ("one_response_time", "B.1", "One response time for each order"),
        ("easing", "B.2", "Easing is immediate"),
        ("open_order", "B.5", "An order not yet released is judged as far as the readings go"),
        ("late_reduction", "B.4.b", "A late reduction is treated like a late termination"),
        ("hourly_lateness", "B.4.b", "Each hour is judged on its own"),
        ("lasting_exemption", "B.3", "Several OCBR curtailments stay exempt together, for as long as they last"),
        ("second_order", "B.3", "Any second order removes the exemption"),
        ("ramps", "A.2", "The ramp down is always allowed, and an early ramp up must be earned by a touch"),
        ("early_touch", "A.2.b", "A touch in the response time counts"),
        ("no_hindsight", "A.2.a", "No hindsight"),
        ("true_energy", "B.5.c", "The billing factor is true energy"),
        ("no_load_allowance", "C.3", "Loads have no allowance"),
        (
            "missing_index",
            "F.1 of version 13",
            "An hour with no index takes the lowest rate, and one with part of an index takes that part's average",
        ),
        ("shared_interval", "B.5.e", "Orders that share a scheduling interval are one charge"),
        ("generators_exempt", "B.3", "Every generator is exempt from 2021-10-01"),
        ("oversupply", "A.2", "Oversupply (OMP) limits cover no minute before 2023-05-04"),
        ("final_profile", "B.4", "A profile is its tag's final state, so it shows no reload and no late change"),
        ("profile_request", "B.1.c", "A curtailed row belongs to the last request made by the end of its first minute"),
        ("sent_target", "B.1.b", "A sent target that changes gives a new order, at most once a minute"),
        ("waiver", "A.4", "A waiver forgives its share of the minutes that it holds"),
    )
}


def rulings(assessment: Assessment, inputs: Inputs) -> list[Ruling]:
    """Return the rulings whose question arises in this episode. Another answer to one need not move its charge."""
    arises = dict(_of_orders(assessment)) | dict(_of_minutes(assessment, inputs)) | dict(_of_money(assessment, inputs))
    return [ruling for key, ruling in RULINGS.items() if arises[key]]


def _of_orders(assessment: Assessment) -> Iterator[tuple[str, bool]]:
    orders = assessment.orders
    off_boundary = (o for o in orders if o.channel is Channel.ETAG and not windows.starts_on_boundary(o))
    yield "early_approval", any(clock.up(order.given_at) < clock.up(order.start) for order in off_boundary)
    yield "one_response_time", any(len(order.steps) > 1 for order in orders)
    from_profiles = list(filter(profiles.is_from_profile, orders))
    yield "final_profile", bool(from_profiles)
    yield "profile_request", any(not order.approval_assumed for order in from_profiles)
    yield "sent_target", sum(order.order_id.startswith(signals.PREFIX) for order in orders) > 1
    yield "open_order", assessment.is_open
    yield "shared_interval", len(orders) > 1


def _of_minutes(assessment: Assessment, inputs: Inputs) -> Iterator[tuple[str, bool]]:
    minutes = assessment.minutes
    exempt, lost = minutes.rule == Rule.OCBR_EXEMPT, assessment.needs_review
    late = bool(minutes.noted(Note.LATE_CHANGE).any())
    ocbr = sum((order.kind, order.cause) == (OrderKind.CURTAILMENT, Cause.OCBR) for order in assessment.orders)
    exempt_intervals = len(np.unique(minutes.minute[exempt] // clock.INTERVAL))
    yield "easing", bool((minutes.eased_by >= 0).any())
    yield "late_reduction", late and _late_with_no_termination(assessment, inputs)
    yield "hourly_lateness", late
    yield "lasting_exemption", exempt_intervals > 1 or (exempt_intervals > 0 and ocbr > 1)
    yield "second_order", lost
    yield "generators_exempt", assessment.kind is ResourceKind.GENERATOR and (exempt_intervals > 0 or lost)
    yield "ramps", bool(np.isin(minutes.rule, [Rule.HIGHER_OF_START, Rule.HIGHER_OF_END, Rule.TOUCH_OWED]).any())
    yield "early_touch", bool((minutes.noted(Note.TOUCHED) & minutes.noted(Note.RESPONDING)).any())
    yield "no_hindsight", bool(_ramp_meets_a_newer_order(assessment, inputs).any())
    yield "oversupply", bool((minutes.rule == Rule.OMP_NOT_COUNTED).any())


def _of_money(assessment: Assessment, inputs: Inputs) -> Iterator[tuple[str, bool]]:
    intervals = assessment.intervals
    small = (0 < each.billed_kw_seconds <= inputs.tariff.at(ALLOWANCE_KWH, each.start) * 3600 for each in intervals)
    yield "true_energy", any(each.kw_seconds for each in intervals)
    yield "no_load_allowance", any(small)
    yield "missing_index", assessment.awaits_index
    yield "waiver", any(each.waived_share for each in intervals)


def _late_with_no_termination(assessment: Assessment, inputs: Inputs) -> bool:
    standing = replace(inputs, tags=[replace(tag, termination=None) for tag in inputs.tags])
    return bool(whatif.reassess(assessment, standing).minutes.noted(Note.LATE_CHANGE).any())


def _ramp_meets_a_newer_order(assessment: Assessment, inputs: Inputs) -> Bools:
    """Return the minutes judged in a ramp whose first or last minute has an order too new to count."""
    minute = assessment.minutes.minute
    _, first, last = clock.ramps(minute)
    found = np.zeros(len(minute), np.bool_)
    for order in inputs.orders:
        start, stop = clock.up(order.start), clock.down(order.stop)
        known = clock.up(order.given_at) + inputs.tariff.at(RESPONSE_MINUTES, start)
        near = slice(*np.searchsorted(minute, [start - 2 * clock.LONGEST_HALF_RAMP, known]))
        for end in (first[near], last[near]):
            found[near] |= (start <= end) & (end < stop)
    judged: Bools = found & (assessment.minutes.higher_of != NONE)
    return judged
