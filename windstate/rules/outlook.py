"""Say in words when the state can next change."""

from datetime import datetime

from portal.core import clock
from portal.core import tariff as parameters
from portal.core.facts import Direction
from portal.core.tariff import Tariff
from windstate.rules import machine
from windstate.rules.states import State

ACTIONS = {Direction.DEC: "Limit", Direction.INC: "Curtail"}


def outlook(
    state: State, entered_at: datetime | None, now: datetime, tariff: Tariff
) -> tuple[datetime | None, list[str]]:
    """Return the earliest instant at which the state can change (None for any sample), and what could change it."""
    minute, hour = clock.down(now), clock.hour_of(now)
    over = {band: f"over {tariff.at(limit, minute)}%" for band, limit in machine.BANDS.items()}
    hold, top = f"for {tariff.at(parameters.HOLD_SECONDS, minute)} seconds", hour + clock.HOUR * clock.MINUTE
    blackout = {each: hour + tariff.at(start, minute) * clock.MINUTE for each, start in machine.BLACKOUTS.items()}
    if not (state.is_level and entered_at):
        first = f"A Warning follows reserves {over['warning']} {hold}."
        lines = [first if state is State.NORMAL else f"It clears once reserves are no longer {over['warning']} {hold}."]
        for direction, action in ACTIONS.items():
            if now >= blackout[direction]:
                lines.append(f"No {action} level can start before {_time(top)}.")
            else:
                lines.append(
                    f"{action} Level 1 follows {direction.upper()} {over['level1']} {hold}, "
                    f"until {_time(blackout[direction])}."
                )
        return None, lines

    ends = hour + tariff.at(parameters.CURTAIL_END, minute) * clock.MINUTE if state.is_curtail else top
    ends = top if ends <= now else ends
    free = entered_at + tariff.at(parameters.LEVEL_MINUTES, minute) * clock.MINUTE
    opposite = Direction.INC if state.is_limit else Direction.DEC
    moves = [(state.next_level and state.next_level.label, state.direction, "level2")]
    moves += [(f"{ACTIONS[opposite]} Level 1", opposite, "level1")]
    lines = [
        f"{label} can follow {f'from {_time(free)} ' if free > now else ''}"
        f"until {_time(min(blackout[direction], ends))}, with {direction.upper()} {over[band]} {hold}."
        for label, direction, band in moves
        if label and max(free, now) < min(blackout[direction], ends)
    ]
    earliest = ends if not lines else free if free > now else None
    if state.is_curtail:
        return earliest, [*lines, f"It ends at {_time(ends)}. The tag cuts last until {_time(top)}."]
    return earliest, [*lines, f"It ends at {_time(top)}, or starts again as Level 1 if DEC is still {over['level1']}."]


def brewing(state: State, runs: dict[str, datetime], now: datetime, tariff: Tariff) -> str:
    """Name the highest band that reserves are over but that the state does not yet show, and say since when."""
    for direction in Direction:
        shown = abs(state) if state.direction is direction else 0
        for rank, (band, limit) in reversed(list(enumerate(machine.BANDS.items(), 1))):
            if rank > shown and (since := runs.get(f"{direction} {band}")):
                return f"{direction.upper()} over {tariff.at(limit, clock.down(now))}% since {_time(since)}"
    return ""


def _time(at: datetime) -> str:
    return clock.wall(at, "%H:%M:%S" if at.second else "%H:%M")
