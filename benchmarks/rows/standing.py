"""An order that is never released: what its charge stores, and how long the Advisor takes over its plant."""

import statistics
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, timedelta

import numpy as np
from django.utils import timezone

from benchmarks import fleet, generate, report
from benchmarks.client import Browser
from benchmarks.serving import serving
from benchmarks.site import Site
from ftc.charges.models import Version
from portal.accounts import operations as accounts
from portal.config import program
from portal.core import clock, facts
from portal.core.series import Series
from portal.core.units import dollars
from portal.jobs import queue
from portal.records import operations

SIZES = ("usual",)
MOST_BYTES = 20e6  # for 30 days
_CHARGES_BYTES = "SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables WHERE relname ^@ 'charges_'"


def run(site: Site) -> Iterator[report.Line]:
    name, now = site.new_database(), clock.instant(clock.down(timezone.now()))
    month, year = (2, 2) if site.size.name == "tiny" else (30, 360)
    _order(1, now - timedelta(days=month), now, month)
    ((size,),) = site.sql(name, _CHARGES_BYTES)
    measured = f"{int(size) / 1e6:.1f} MB; versions: {Version.objects.count()}"
    yield report.Line("Disk for an open order", f"{month} days", measured, target="under 20 MB", met=size < MOST_BYTES)

    short, long = _order(2, now - timedelta(hours=1), now, 1), _order(3, now - timedelta(days=year), now, 1)
    staff = accounts.add_user("staff", "staff", None, now)
    site.settle(name)
    times: dict[str, list[float]] = {short: [], long: []}
    with (
        serving(site, name, [*program.COMMAND, "web"]) as (_, port),
        closing(Browser(port, staff.username, staff.password)) as browser,
    ):
        for plant in [short, long] * (1 if site.size.name == "tiny" else 20):
            seconds, text = browser.ask(f"/advisor/plants/{plant}/")
            total = Version.objects.filter(charge__resource__name=plant).latest("number").total
            report.check_equal(f"the estimate for {plant}", f'id="estimate">{dollars(total)}<' in text, True)
            times[plant].append(seconds)
    least, seconds = map(statistics.median, times.values())
    yield report.Line(
        "The Advisor's plant under an open order",
        f"{year} days",
        report.time(seconds),
        f"one of an hour: {report.time(least)}",
        f"{seconds / least:.1f}x",
        target="within 2x",
        met=seconds <= 2 * least,
    )


def _order(number: int, start: datetime, stop: datetime, posts: int) -> str:
    """A plant that stays over its limit. A feed sends its readings in equal parts, and each part is assessed."""
    plant, steps = generate.resource(number), (facts.OrderStep(start, None, 90_000),)
    order = facts.Order("OPEN", plant.name, facts.OrderKind.LIMIT, facts.Channel.SIGNAL, start, steps)
    operations.store(facts.Dataset({plant.name: plant}, orders=[order]), fleet.SOURCE, start)
    queue.run_due(lambda: start)
    rng = np.random.default_rng(number)
    for starts in np.array_split(np.arange(clock.down(start), clock.down(stop), dtype=np.int64) * 60, posts):
        series = Series(starts, starts + 60, rng.integers(95_000, 105_000, len(starts)))
        _post(facts.Dataset(meter={(plant.name, generate.BPA): series}), clock.at_second(int(starts[-1]) + 60))
    return plant.name


def _post(dataset: facts.Dataset, now: datetime) -> None:
    operations.store(dataset, fleet.SOURCE, now, from_feed=True)
    queue.run_due(lambda: now)
