"""A live feed in this process, with the time passed in."""

from datetime import timedelta

from portal.core import clock, facts
from portal.core.series import Series
from portal.jobs import queue
from portal.records import operations
from tests.support import make

SOURCE = "feed scada"


def post(now, source=SOURCE, **tables):
    return operations.store(facts.Dataset(**tables), source, now, from_feed=True)


def reading(start, mw, late=0, seconds=4, source=SOURCE):
    """Post one reading of RIDGE, some seconds after its end."""
    second, now = clock.second_of(start), start + timedelta(seconds=seconds + late)
    series = Series.of([(second, second + seconds, make.kw(mw))])
    return post(now, source, meter={("RIDGE", facts.MeterSource.BPA): series})


def every(start, stop, seconds=4):
    return map(clock.at_second, range(clock.second_of(make.at(start)), clock.second_of(make.at(stop)), seconds))


def work(now):
    """Do what a worker would at that time."""
    queue.sweep(now)
    return queue.run_due(lambda: now)
