"""The fleet's page: the plants under an order, then those to watch, and then those that are fine."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from windstate.advisor import attention
from windstate.advisor.area import AreaView
from windstate.advisor.attention import Flag, Rank, Ranked, is_alarm
from windstate.advisor.plants import PlantView

ALWAYS_UNFOLDED = 6  # rows under an order. After them, a plant that is within its level is folded away


@dataclass(frozen=True, slots=True)
class OrderRow:
    view: PlantView
    course: Flag
    notes: list[Flag]  # the flags that have no column of their own
    deadline: datetime | None
    at_stake: Decimal | None
    is_alarm: bool

    @property
    def is_holding(self) -> bool:
        return self.course.rank == Rank.HOLDING and not (self.notes or self.is_alarm)


def arranged(views: list[PlantView], area: AreaView, most_rows: int, *, replay: bool = False) -> dict[str, Any]:
    """Share the plants among the page's tables. Past `most_rows`, a plant that is not in alarm is only named."""
    ranked = [(view, its + _unseen(view, area)) for view, its in attention.worst_first(views)]
    ranked.sort(key=lambda pair: not pair[1])  # a plant whose wind state is not known is not among the fine
    in_full = max([most_rows, *(place + 1 for place, (_, its) in enumerate(ranked) if is_alarm(its))])
    shown, named = ranked[:in_full], ranked[in_full:]
    counts = {"count": len(views), "customers": len({view.row.customer_id for view in views})}
    if replay:
        return counts | {"watched": shown, "others": attention.by_worst_flag(named)}
    rows = {view.row.pk: row for view, its in shown if (row := _order_row(view, its))}
    rest = [(view, its) for view, its in shown if view.row.pk not in rows]
    holding = {pk for pk, row in list(rows.items())[ALWAYS_UNFOLDED:] if row.is_holding}
    return (counts | _totals(ranked)) | {
        "under_order": [row for pk, row in rows.items() if pk not in holding],
        "holding": [row for pk, row in rows.items() if pk in holding],
        "watched": [(view, its) for view, its in rest if its],
        "others": attention.by_worst_flag([(view, its) for view, its in named if its]),
        "fine": [(view, its) for view, its in rest if not its],
        "fine_names": [view.row.name for view, its in named if not its],
    }


def _unseen(view: PlantView, area: AreaView) -> list[Flag]:
    """Flag a plant that follows another area than the page's, where that one is stale: a real plant beside the demo."""
    return [Flag(Rank.UNKNOWN, "caution", "Its wind state is not known")] if view.area.stale and not area.stale else []


def _order_row(view: PlantView, flags: list[Flag]) -> OrderRow | None:
    acks = attention.ack_flags(view)
    course = attention.course(view) or (Flag(Rank.OWED, "caution", "No order is stored") if acks else None)
    if not course:
        return None
    notes = [flag for flag in flags if flag != course and flag not in acks]
    return OrderRow(view, course, notes, attention.deadline(view), attention.at_stake(view), is_alarm(flags))


def _totals(ranked: list[Ranked]) -> dict[str, Any]:
    views = [view for view, _ in ranked]
    return {
        "first": ranked[0][0].row.name if ranked else "",
        "alarmed": sum(is_alarm(its) for _, its in ranked),
        "flagged": sum(bool(its) for _, its in ranked),
        "fine_count": sum(not its for _, its in ranked),
        "ordered": sum(view.is_under_order for view in views),
        "wrong_side": sum((view.wrong_side_kw or 0) > 0 for view in views),
        "unread": sum(view.is_under_order and view.generation is None for view in views),
        "missing_acks": sum(any(ack.is_missing for ack in view.acks.values()) for view in views),
        "estimate": sum(view.penalties or 0 for view in views),
        "no_target": sum(view.has_no_target for view in views),
    }
