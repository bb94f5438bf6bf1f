"""What is wrong at a plant, worst first."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from portal.core import clock, units
from windstate.advisor.plants import PlantView


@dataclass(frozen=True, slots=True, order=True)
class Flag:
    rank: int  # lower is worse
    style: str
    text: str


def flags(view: PlantView) -> list[Flag]:
    return sorted(_flags(view))


def worst_first(views: list[PlantView]) -> list[tuple[PlantView, list[Flag]]]:
    """Sort plants by their flags and then by name, so that rows do not trade places with every reading."""
    return sorted(((view, flags(view)) for view in views), key=lambda pair: [*(flag.rank for flag in pair[1]), 99])


def by_worst_flag(ranked: list[tuple[PlantView, list[Flag]]]) -> list[tuple[str, list[str]]]:
    """Return the plants' names under the words of their worst flag, in the order of their rank."""
    names = defaultdict(list)
    for view, its in ranked:
        text = its[0].text.replace(f"{view.row.name} has no", "No") if its else "Nothing needs attention"
        names[text].append(view.row.name)
    return list(names.items())


def _flags(view: PlantView) -> Iterator[Flag]:
    instruction, wrong, now = view.instruction, view.wrong_side_kw, view.area.now
    if view.has_no_target:
        yield Flag(1, "alarm", "Target not known: follow your link")
    elif view.unknown_from:
        yield Flag(3, "caution", f"Target not known from {clock.wall(view.unknown_from, '%H:%M')}")
    for lack in view.dec_lacks:
        yield Flag(3 if view.unknown_from else 6, "caution", lack)
    if view.over_enforced_kw:
        yield Flag(0, "alarm", f"{units.mw_text(view.over_enforced_kw)} over the level in force")
    if instruction and wrong and wrong > 0:
        side = f"{units.mw_text(wrong)} {'short' if instruction.is_floor else 'over'}"
        if instruction.window_at and instruction.window_at <= now:
            yield Flag(0, "alarm", f"{side}, in the FTC Window")
        else:
            yield Flag(2, "caution", f"{side}, before the FTC Window")
    over_target = (view.generation or 0) - view.dec.share_kw if view.dec and view.area.state.is_limit else 0
    if over_target > 0 and not view.guidance:  # as in a replay
        yield Flag(2, "caution", f"{units.mw_text(over_target)} over its DEC target")
    for level, ack in view.acks.items():
        if ack.is_missing:
            yield Flag(1, "alarm", f"Level {level} ACK {ack.label.lower()}")
    if view.guidance and view.guidance.exemption_lost_at:
        yield Flag(3, "review", "OCBR exemption lost")
    if view.generation is None:
        yield Flag(3 if view.is_under_order else 6, "caution", "No recent reading")
    if view.is_silent and not view.has_no_target:
        yield Flag(3 if view.heard else 6, "caution", "No recent signals")
    if view.differences or view.other_state:
        yield Flag(4, "review", "Sent differs from computed")
    if view.mismatches:
        yield Flag(4, "caution", "Echo differs")
    if instruction and wrong is not None and wrong <= 0:
        yield Flag(5, "complied", "Within its order")
    if instruction and not view.is_under_order:
        yield Flag(5, "not_judged", f"An order from {clock.time_near_text(instruction.starts_at, now)}")
    if view.cuts:
        yield Flag(5, "not_judged", f"Tags to be cut by {units.mw_text(sum(view.cuts.values()))}")
