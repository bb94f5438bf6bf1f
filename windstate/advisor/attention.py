"""What is wrong at a plant, and which plant comes first."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import IntEnum

from portal.core import clock, units
from windstate.advisor.plants import PlantView


class Rank(IntEnum):
    """How much a flag matters, worst first."""

    LOSING = 0  # the penalty grows unless someone acts
    BLIND = 1  # an order stands, and what it is costing is not known
    OWED = 2  # something is owed that costs nothing yet, such as an ACK
    MOVING = 3  # the plant is on its way to its level, or trouble is ahead
    DIFFERS = 4
    HOLDING = 5
    UNKNOWN = 6  # data is missing, and no order stands
    FINE = 7


@dataclass(frozen=True, slots=True, order=True)
class Flag:
    rank: int  # lower is worse
    style: str
    text: str


Ranked = tuple[PlantView, list[Flag]]


def flags(view: PlantView) -> list[Flag]:
    return sorted(_flags(view))


def is_alarm(its: list[Flag]) -> bool:
    return any(flag.style == "alarm" for flag in its)


def worst_first(views: list[PlantView]) -> list[Ranked]:
    """Sort plants by their worst flag, then by dollars at stake, time left and the penalty so far, and then by name."""
    return sorted(((view, flags(view)) for view in views), key=lambda pair: _urgency(*pair))


def _urgency(view: PlantView, its: list[Flag]) -> tuple[int, Decimal, float, Decimal, list[int]]:
    ranks, due = [*(flag.rank for flag in its), Rank.FINE], deadline(view)
    is_due = ranks[0] <= Rank.MOVING
    time_left = max((due - view.area.now).total_seconds(), 0) if due and is_due else float("inf")
    return ranks[0], -(at_stake(view) or Decimal()), time_left, -(view.penalties or Decimal()), ranks


def at_stake(view: PlantView) -> Decimal | None:
    """Return the dollars that the plant's present pace would add, or None if there is no projection.

    Two figures are all that a projection deserves, and rows then do not trade places with every reading.
    """
    if not (view.projection and view.is_under_order):
        return None
    amount = view.projection.at_stake
    return amount.quantize(Decimal(1).scaleb(max(amount.adjusted() - 1, 0)))


def deadline(view: PlantView) -> datetime | None:
    """Return from when the order's level is charged. During a ramp, Higher Of can put that after its FTC Window."""
    if view.projection and view.projection.gap_kw > 0:
        return view.projection.deadline
    return view.instruction.window_at if view.instruction else None


def by_worst_flag(ranked: list[Ranked]) -> list[tuple[str, list[str]]]:
    """Return the plants' names under the words of their worst flag, in the order of their rank."""
    names = defaultdict(list)
    for view, its in ranked:
        text = its[0].text.replace(f"{view.row.name} has no", "No") if its else "Nothing needs attention"
        names[text].append(view.row.name)
    return list(names.items())


def course(view: PlantView) -> Flag | None:
    """Say whether a plant will meet its order, or return None if no order asks anything of it now."""
    if view.has_no_target:
        return Flag(Rank.BLIND, "alarm", "Target not known: follow your link")
    if not (view.guidance and view.is_under_order):
        return None
    if view.wrong_side_kw is None:
        return Flag(Rank.BLIND, "alarm", "No recent reading")
    is_outside = view.wrong_side_kw > 0
    if not view.projection and view.guidance.without_projection:
        return Flag(Rank.BLIND, "alarm" if is_outside else "caution", "Course not known")
    if view.projection and not view.projection.on_course:
        return Flag(Rank.LOSING if view.projection.at_stake else Rank.OWED, "alarm", "Not on course")
    if is_outside:
        return Flag(Rank.MOVING, "caution", "On course" if view.projection else "Outside its level")
    return Flag(Rank.HOLDING, "complied", "Within its level")


def ack_flags(view: PlantView) -> list[Flag]:
    missing = ((level, ack) for level, ack in view.acks.items() if ack.is_missing)
    return [Flag(Rank.OWED, "alarm", f"Level {level} ACK {ack.label.lower()}") for level, ack in missing]


def _flags(view: PlantView) -> Iterator[Flag]:
    if found := course(view):
        yield found
    yield from ack_flags(view)
    yield from _of_orders(view)
    yield from _of_data(view)


def _of_orders(view: PlantView) -> Iterator[Flag]:
    instruction, state = view.instruction, view.area.state
    if view.over_enforced_kw:
        yield Flag(Rank.LOSING, "alarm", f"{units.live_mw_up(view.over_enforced_kw)} over the level in force")
    if view.projection and view.projection.gap_kw > 0 >= (view.wrong_side_kw or 0):
        yield Flag(Rank.MOVING, "caution", f"{units.live_mw_up(view.projection.gap_kw)} from its next level")
    if view.prospect and (over := view.prospect.over_kw or 0) > 0:
        yield Flag(Rank.MOVING, "caution", f"{units.live_mw_up(over)} to cut if Level 1 comes")
    over_target = (view.generation or 0) - view.dec.share_kw if view.dec and state.is_limit else 0
    if over_target > 0 and not view.guidance:  # as in a replay
        yield Flag(Rank.MOVING, "caution", f"{units.live_mw_up(over_target)} over its DEC target")
    if view.guidance and view.guidance.exemption_lost_at:
        yield Flag(Rank.MOVING, "review", "OCBR exemption lost")
    if instruction and not view.is_under_order:
        starts = clock.time_near_text(instruction.starts_at, view.area.now)
        yield Flag(Rank.HOLDING, "not_judged", f"An order from {starts}")
    if view.cuts:
        yield Flag(Rank.HOLDING, "not_judged", f"Tags to be cut by {units.live_mw_up(sum(view.cuts.values()))}")
    if view.penalties and not view.is_under_order:
        yield Flag(Rank.HOLDING, "not_judged", f"{units.dollars(view.penalties)} so far this hour")


def _of_data(view: PlantView) -> Iterator[Flag]:
    if view.unknown_from and not view.has_no_target:
        yield Flag(Rank.MOVING, "caution", f"Target not known from {clock.wall(view.unknown_from, '%H:%M')}")
    for lack in view.dec_lacks:
        yield Flag(Rank.MOVING if view.unknown_from else Rank.UNKNOWN, "caution", lack)
    if view.generation is None and (view.has_no_target or not view.is_under_order):
        yield Flag(Rank.UNKNOWN, "caution", "No recent reading")
    if view.is_silent and not view.has_no_target:
        yield Flag(Rank.MOVING if view.heard else Rank.UNKNOWN, "caution", "No recent signals")
    if view.differences or view.other_state:
        yield Flag(Rank.DIFFERS, "review", "Sent differs from computed")
    if view.mismatches:
        yield Flag(Rank.DIFFERS, "caution", "Echo differs")
