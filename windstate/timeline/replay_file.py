"""A replayed hour as a table. Each row is what the replay's page shows at that instant."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal

from portal.accounts.models import User
from portal.core import clock, units
from portal.core.tariff import Tariff
from portal.documents.cells import Cell
from portal.records import queries as records
from portal.records.models import Resource
from windstate.advisor import area, plants
from windstate.advisor.area import AreaView
from windstate.advisor.plants import PlantView
from windstate.timeline import states

MOST_PLANTS = 25  # each is worked out again for every row
_AREA = ["time", "state", "state_name", "known_from", "balancing_mw", "percent", "simulated"]
_PLANT = ["resource", "generation_mw", "generation_time", "schedule_mw", "dec_target_mw", "inc_target_mw"]
HEADERS = [*_AREA, *_PLANT, "level1_ack", "level2_ack"]


def rows(
    user: User, its: Sequence[Resource], simulated: bool, hour: datetime, now: datetime, name: str | None
) -> Iterator[list[Cell]]:
    """Yield a row for each of those plants at each minute's start and each change of state, or the area's alone."""
    tariff, last = records.tariff(), min(hour + states.HOUR - hour.resolution, now)
    changes = (each.at for each in states.held(user, its, hour, last) if each.simulated == simulated or each.plant)
    for at in sorted({*map(clock.instant, range(clock.down(hour), clock.down(last) + 1)), *changes}):
        view = area.past(simulated, at, tariff)
        blank: list[Cell] = [None] * (len(HEADERS) - len(_AREA))
        for cells in list(_plants(user, its, view, tariff, name)) or [blank]:
            yield [*_area(view), *cells]


def _area(view: AreaView) -> list[Cell]:
    if view.stale:
        return [view.now, None, "Not known", None, None, None, view.simulated]
    code = int(view.state) if len(view.shown.fits) == 1 else None  # some links tell only part of the state
    balancing = _mw(view.sample.balancing_kw if view.sample else None)
    return [view.now, code, view.shown.label, view.source, balancing, view.percent, view.simulated]


def _plants(
    user: User, its: Sequence[Resource], view: AreaView, tariff: Tariff, name: str | None
) -> Iterator[list[Cell]]:
    shown = plants.views(user, {False: view, True: view}, tariff, name=name, as_known=True) if its else []
    return (_plant(each) for each in shown if each.row in its)


def _plant(view: PlantView) -> list[Cell]:
    read_at = view.reading.until if view.reading and view.generation is not None else None
    targets = (_mw(each.share_kw if each else None) for each in (view.dec, view.inc))
    acks = (None if view.area.stale else view.acks[level].status.value for level in (1, 2))
    return [view.row.name, _mw(view.generation), read_at, _mw(view.scheduled), *targets, *acks]


def _mw(kw: int | None) -> Decimal | None:
    return None if kw is None else units.mw(kw)
