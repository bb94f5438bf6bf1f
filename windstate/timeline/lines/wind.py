"""Changes of the wind state, and the ACKs that its Limits needed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from portal.accounts import installation
from portal.core import clock, units
from portal.core.facts import Link
from portal.records import reports
from portal.records.models import Resource
from windstate.advisor.templatetags.advisor import tone
from windstate.rules import links
from windstate.rules.links import AckState, AckStatus
from windstate.rules.states import State
from windstate.timeline.entries import Entry, Kind, lapse
from windstate.timeline.states import CARRY_OVER, Held

_ACKS = {"level1": "Level 1 ACK", "level2": "Level 2 ACK", "limit": "ACK"}


def changes(held: Sequence[Held], now: datetime) -> Iterator[Entry]:
    """Yield each change. Plants hear of one a few seconds apart, and share a line at the first of those times."""
    groups: list[list[Held]] = []
    latest: dict[tuple[str, bool], list[Held]] = {}
    for each in held:
        group = latest.get((each.label, each.simulated))
        if not group or each.at > group[0].at + CARRY_OVER or any(other.plant == each.plant for other in group):
            groups.append(group := [])
            latest[each.label, each.simulated] = group
        group.append(each)
    for group in groups:
        first, names = group[0], sorted(each.plant.name for each in group if each.plant)
        who = ", ".join(names) if len(names) <= 3 else units.counted(len(names), "plant")
        label = f"Simulated: {first.label}" if first.simulated else first.label
        yield Entry(first.at, Kind.STATE, who, label, first.source, tone(first.told.state))
    starts = {(each.plant, each.simulated, each.at) for each in held}
    lapsed = {each.until for each in held if each.told.state and (each.plant, each.simulated, each.until) not in starts}
    for at in (at for at in lapsed if at <= now):
        yield Entry(at, Kind.STATE, "", "The hour ended", "A state that carries on is new in each hour.")


def acks(plants: Sequence[Resource], held: Sequence[Held], now: datetime) -> Iterator[Entry]:
    """Yield what became of each ACK that was required."""
    owed, binding = defaultdict(list), [each for each in held if each.binds]
    for plant in plants:
        its = [each for each in binding if each.covers(plant)]
        for (point, since), until in _required(Link(plant.link or Link.WEB), its).items():
            owed[point, since, until].append(plant)
    for (point, since, until), owing in owed.items():
        by_plant = defaultdict(list)
        for report in reports.changes("acks", [e.pk for e in owing], since, min(until, now + now.resolution), point):
            if getattr(report, point) is not None:
                by_plant[report.resource_id].append(report)
        for plant in owing:
            if plant.link in ("", Link.WEB):
                yield Entry(since, Kind.ACK, plant.name, "Unavailable", "A web-only link carries no ACK.")
            elif installation.is_own() and not by_plant[plant.pk]:  # few own copies collect ACKs
                yield Entry(since, Kind.ACK, plant.name, "Not known", f"No report of the {_ACKS[point]} is stored.")
            else:
                history = links.ack_history(point, since, by_plant[plant.pk])
                yield from _history(plant.name, _ACKS[point], history, until, now)


def _required(link: Link, held: Sequence[Held]) -> dict[tuple[str, datetime], datetime]:
    """Return until when each ACK point was required, by the point and the time since which it was."""
    found, so_far = {}, list[tuple[datetime, State]]()
    for before, each in zip([None, *held], held, strict=False):
        if before and before.until < each.at:
            so_far.clear()
        so_far.append((each.at, each.told.state))
        for level in links.LEVELS:
            if since := links.required_since(link, level, so_far):
                found[links.ack_point(link, level), since] = each.until
    return found


def _history(plant: str, name: str, history: list[AckState], until: datetime, now: datetime) -> Iterator[Entry]:
    (since, *times), stands = (each.since or until for each in history), now < until
    for index, (at, each) in enumerate(zip(times, history[1:], strict=True)):
        if each.status is AckStatus.DROPPED:
            is_last = each is history[-1]
            yield Entry(at, Kind.ACK, plant, f"{name} dropped", "The Limit stood.", "alarm", stands=stands and is_last)
        elif index:
            yield Entry(at, Kind.ACK, plant, f"{name} came again", f"It was off for {lapse(times[index - 1], at)}.")
        else:
            yield Entry(at, Kind.ACK, plant, f"{name} after {lapse(since, at)}")
    if not times:
        text, detail = f"No {name} {'yet' if stands else 'came'}", f"It was required from {clock.time_text(since)}."
        yield Entry(min(until, now), Kind.ACK, plant, text, detail, "alarm", stands=stands)
