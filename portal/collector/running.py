"""Runs each source in a thread of its own, beside two that send, so that none can hold up another."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module

from portal.collector import https, rows
from portal.collector.outlet import STATUS, Outlet, StoppedError
from portal.collector.plan import Plan
from portal.collector.sender import Client, Sender
from portal.collector.spool import Spool
from portal.collector.status import CONNECTION, PORTAL, Status

logger = logging.getLogger(__name__)

LIVE_SECONDS, OTHER_SECONDS = 0.25, 1  # between two looks in the spool, by each sender
REPORT_SECONDS = 10
LONGEST_PAUSE = 10  # seconds before a source that failed is tried again
GRACE_SECONDS = 4


class Collector:
    def __init__(self, plan: Plan, spool: Spool, *, once: bool = False, sample: bool = False) -> None:
        self.plan, self.spool, self.once = plan, spool, once
        self.stopping, self.all_read = threading.Event(), threading.Event()
        self.statuses = {each.name: Status(each, spool.note(each.name, STATUS)) for each in plan.sources}
        self.outlets = [Outlet(plan, spool, each, self.stopping, once, sample) for each in self.statuses.values()]
        self.senders = [Sender(plan.portal, spool, self.statuses, is_live=each) for each in (True, False)]
        self.reporter = Client(plan.portal)

    def read(self) -> list[threading.Thread]:
        return [_started(partial(self._read, outlet)) for outlet in self.outlets]

    def run(self, is_outdated: Callable[[], bool] = lambda: False) -> None:
        """Collect until interrupted, or with `once` until every source has caught up and its rows are sent."""
        readers, senders = self.read(), [_started(partial(self._send, each)) for each in self.senders]
        _started(self._keep_reporting)
        is_caught_up = False
        with suppress(KeyboardInterrupt):
            while any(each.is_alive() for each in readers) and not is_outdated():
                with suppress(sqlite3.OperationalError):  # a full disk, which each source reports for itself
                    self._trim()
                time.sleep(0.2)
            is_caught_up = self.once
        self.stopping.set()
        _join(readers, GRACE_SECONDS)
        self.all_read.set()
        _join(senders, None if is_caught_up else GRACE_SECONDS)
        _join([_started(self._report)], None if is_caught_up else 1)

    def _read(self, outlet: Outlet) -> None:
        source, pause = outlet.status.source, 1
        with suppress(StoppedError):
            while not self.stopping.is_set():
                began = time.monotonic()
                try:
                    import_module(f"portal.collector.sources.{source.kind}").run(source, outlet)
                    return
                except StoppedError:
                    raise
                except Exception as error:  # each library has errors of its own, and none may end the source
                    logger.debug("%s failed.", source.name, exc_info=True)
                    outlet.status.fault(CONNECTION, f"it cannot be read: {https.cause(error)}")
                if self.once:
                    return
                pause = 1 if time.monotonic() - began > LONGEST_PAUSE else min(2 * pause, LONGEST_PAUSE)
                outlet.wait(pause)

    def _send(self, sender: Sender) -> None:
        # With all of one catch-up in the spool, no row is sent before the plant or the tag that it refers to.
        while self.once and not self.all_read.wait(0.1) and not any(each.is_waiting for each in self.outlets):
            pass
        while True:
            is_last = self.all_read.is_set()
            try:
                if sender.send(rows.now()):
                    continue
            except sqlite3.Error as error:
                logger.error("The spool cannot be used: %s", error)
            if self.once and sender.holds and all(hold.is_hopeless for hold in sender.holds.values()):
                if is_last:
                    return
                if any(outlet.is_waiting for outlet in self.outlets):  # it would wait for ever
                    self.stopping.set()
            elif is_last and not (self.once and sender.holds):
                return
            time.sleep(LIVE_SECONDS if sender.is_live or self.once else OTHER_SECONDS)

    def _trim(self) -> None:
        for source, count in self.spool.trim().items():
            if status := self.statuses.get(source):
                status.refuse("spool", f"The spool is full, so its oldest rows are dropped, {count:,} at this time.")

    def _keep_reporting(self) -> None:
        while not self.stopping.wait(REPORT_SECONDS):
            self._report()

    def _report(self) -> None:
        """Tell the portal how each source is doing. A report that fails is only late."""
        try:
            for outlet in self.outlets:
                outlet.save()
            if not any(each.client.is_away for each in self.senders):
                counts = self.spool.counts()
                for name, status in self.statuses.items():
                    if not counts[name, True]:  # they have been stored since
                        status.forgive(PORTAL)
                reports = [
                    status.report() | {"waiting": counts[name, False], "set_aside": counts[name, True]}
                    for name, status in self.statuses.items()
                ]
                self.reporter.ask("POST", "sources/", json=reports)
        except Exception:
            logger.debug("The report failed.", exc_info=True)


def _started(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)  # one that hangs on a network must not keep the process
    thread.start()
    return thread


def _join(threads: Sequence[threading.Thread], seconds: float | None) -> None:
    deadline = None if seconds is None else time.monotonic() + seconds
    for thread in threads:
        thread.join(deadline and max(deadline - time.monotonic(), 0))
