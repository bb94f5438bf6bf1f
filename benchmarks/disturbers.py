"""The large things that people do to a running portal, each done as they would, and waited for."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from subprocess import Popen

import numpy as np
from django.utils import timezone

from benchmarks import fleet, generate, meter_file, report
from benchmarks.client import Browser, Feed
from benchmarks.site import Site, wait_for
from ftc.charges.models import Charge
from ftc.supporting.models import Export
from portal.accounts import operations as accounts
from portal.accounts.models import User
from portal.config import database
from portal.core import clock, facts
from portal.core.series import Series
from portal.core.tariff import RATE_FLOOR
from portal.intake.models import State, Upload
from portal.jobs import queue
from portal.jobs.models import Job
from portal.notify import mail
from portal.records import operations

ORDERED = 5  # so many plants have a year of tags and orders. The others hold steady, on one long tag
STEADY_KW = 100_000
OVERLAID_DAYS = 10
LARGEST_PLANTS, LARGEST_ROWS = 3, 500_000  # each. That is 64 MB, and just within the limit on an upload


def _plant(site: Site, number: int) -> facts.Dataset:
    if number < min(ORDERED, site.size.plants - 1):
        return generate.plant(site.seed, number, site.size.days).dataset()
    name, last = generate.resource(number).name, generate.LAST_MINUTE
    first = last - site.size.days * clock.DAY
    tag = facts.Tag(
        f"BPAT_{name}_YEAR_PACW", name, (facts.TagStep(clock.instant(first), clock.instant(last), STEADY_KW),)
    )
    starts = np.arange(first, last, dtype=np.int64) * 60
    kw = STEADY_KW + np.random.default_rng([site.seed, number]).integers(-1500, 1500, len(starts))
    return facts.Dataset(tags={tag.tag_id: tag}, meter={(name, generate.BPA): Series(starts, starts + 60, kw)})


def write_files(site: Site) -> None:
    def plants(numbers: range, rows: int | None = None) -> Iterator[tuple[str, Series]]:
        for number in numbers:
            yield from ((name, each.take(slice(rows))) for (name, _), each in _plant(site, number).meter.items())

    every = range(site.size.plants)
    minutes = _before_history(site, 60)
    rows = zip(map(clock.at_second, minutes.start.tolist()), minutes.value.tolist(), strict=True)
    lines = (f"{generate.resource(1).name},{clock.iso(at)},60,{kw / 1000}\n" for at, kw in rows)
    (site.folder / "overlaid.csv").write_text("resource,start,seconds,mw\n" + "".join(lines))
    meter_file.write(site.folder / "largest.csv", plants(every[1:][-LARGEST_PLANTS:], LARGEST_ROWS))
    meter_file.write(site.folder / "fleet.csv", plants(every))


def _before_history(site: Site, seconds: int) -> Series:
    stop = (generate.LAST_MINUTE - site.size.days * clock.DAY) * 60
    starts = np.arange(stop - (1 if site.size.name == "tiny" else OVERLAID_DAYS * 24) * 3600, stop, seconds)
    return Series(starts, starts + seconds, np.random.default_rng(seconds).integers(89_500, 90_500, len(starts)))


class Disturbers:
    def __init__(self, site: Site, name: str) -> None:
        """Fill the empty database with all but the readings of the files."""
        self.site, self.name, self.pause, now = site, name, 1 if site.size.name == "tiny" else 15, timezone.now()
        database.prepare()
        resources = {each.name: each for each in map(generate.resource, range(site.size.plants))}
        self.plants = list(resources)
        telemetry = {(self.plants[1], generate.BPA): _before_history(site, 4)}
        prices = generate.prices(site.seed, site.size.days)
        operations.store(facts.Dataset(resources, meter=telemetry, prices=prices), fleet.SOURCE, now)
        for number in range(site.size.plants):
            operations.store(replace(_plant(site, number), meter={}), fleet.SOURCE, now)
        Job.objects.all().delete()  # the readings will call for them again
        self.staff, self.feed = (accounts.add_user(role, role, None, now) for role in ("staff", "feed"))

    def connect(self, process: Popen[bytes], port: int) -> None:
        self.process, self.port = process, port
        self.browser = Browser(port, self.staff.username, self.staff.password)

    def in_turn(self) -> Iterator[tuple[str, Callable[[], None]]]:
        """The first is the baseline. Each leaves the data that the next ones need."""
        yield "nothing", lambda: time.sleep(self.pause)
        yield "an upload of minutes over 4-second readings", lambda: self._upload("overlaid.csv")
        yield "the largest upload", lambda: self._upload("largest.csv")
        yield "a fleet-year `load`", lambda: self._command("load", self.site.folder / "fleet.csv", "--as", "meter")
        yield "a full reassessment", self._reassess
        yield "a year's export", self._export
        yield "a backup", lambda: self._command("backup", self.site.folder / f"{self.name}.zip")
        yield "a hung mail server", self._mail

    def _wait_for(self, condition: Callable[[], object]) -> None:
        wait_for(condition, [self.process], every=0.3)

    def _command(self, *arguments: str | Path) -> None:
        self.site.command(self.name, *arguments)

    def _upload(self, file_name: str) -> None:
        self.browser.upload("/data/", self.site.folder / file_name)
        upload = Upload.objects.filter(name=file_name)
        self._wait_for(lambda: not upload.get().is_busy)
        self.browser.submit(upload.get().get_absolute_url(), confirm=upload.get().attempt, reason="Simulated.")
        self._wait_for(lambda: not upload.get().is_busy)
        report.check_equal(f"the upload {upload.get().problems}", upload.get().state, State.STORED)

    def _reassess(self) -> None:
        """A change of tariff, with the jobs that the load has left."""
        row = {"parameter": RATE_FLOOR.name, "start": "2020-01-01T00:00:00-08:00", "value": "600"}
        with closing(Feed(self.port, self.feed.token)) as feed:
            feed.post("tariff", [row])
        self._wait_for(
            lambda: not Job.objects.filter(due_at__lte=timezone.now() + queue.LEASE, payload__has_key="spans")
        )
        report.check_equal("there are charges", Charge.objects.filter(current__cents__gt=0).exists(), True)

    def _export(self) -> None:
        last = clock.pacific_date(clock.instant(generate.LAST_MINUTE - 1))
        self.browser.submit("/supporting-data/", resource=self.plants[0], first=last - timedelta(days=364), last=last)
        self._wait_for(lambda: not Export.objects.get().is_unfinished)
        report.check_equal("the export is ready", Export.objects.get().is_ready, True)

    def _mail(self) -> None:
        User.objects.filter(username=self.staff.username).update(email="staff@example.test")
        for number in range(20):
            mail.send(User.objects.all(), f"Simulated message {number}", "", timezone.now())
        time.sleep(self.pause)
        report.check_equal("mail is held up", Job.objects.filter(kind=mail.SEND).count() >= 20, True)
