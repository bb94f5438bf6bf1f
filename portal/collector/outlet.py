"""All that a source can reach: the spool, its own notes, and its status."""

import json
import logging
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from portal.collector.plan import Plan
from portal.collector.rows import Row
from portal.collector.spool import OverlapError, Spool
from portal.collector.status import Status

logger = logging.getLogger(__name__)

STATUS = "status"


class StoppedError(Exception):
    """The collector is stopping. What was not spooled is still at its source, for the next run."""


@dataclass(slots=True)
class Outlet:
    plan: Plan
    spool: Spool
    status: Status
    stopping: threading.Event
    once: bool = False  # the source ends when it has caught up
    sample: bool = False  # only its first few values are wanted
    is_waiting: bool = False  # for the portal to take earlier rows
    notices: list[str] = field(default_factory=list)  # of a sample, for --check to show

    def notice(self, text: str) -> None:
        """Say what was assumed or passed over."""
        logger.info("%s: %s", self.status.source.name, text)
        if self.sample:
            self.notices.append(text)

    def put(self, rows: Sequence[Row], *, may_overlap: bool = False) -> None:
        if rows:
            self.spool.add(self.status.source.name, rows, may_overlap=may_overlap)
            self.status.took(rows)
            self.save()

    def put_patiently(self, rows: Sequence[Row]) -> None:
        """Spool rows that their source keeps, once there is room, and once they cannot be undone by older ones."""
        while True:
            self.is_waiting = False
            with suppress(OverlapError):
                if self.sample or not self.spool.is_crowded():
                    return self.put(rows, may_overlap=not self.sample)
            self.is_waiting = True
            self.wait(1)

    def wait(self, seconds: float) -> None:
        if self.stopping.wait(seconds):
            raise StoppedError

    def note(self, key: str, default: object = None) -> Any:
        found = self.spool.note(self.status.source.name, key)
        return default if found is None else json.loads(found)

    def keep(self, key: str, note: object) -> None:
        self.spool.keep(self.status.source.name, key, json.dumps(note))

    def save(self) -> None:
        self.spool.keep(self.status.source.name, STATUS, self.status.saved())
