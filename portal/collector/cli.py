"""The `collect` command."""

import argparse
import logging
import re
import signal
import sqlite3
import sys
import time
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from filelock import FileLock, Timeout

from portal.collector import plan, rows
from portal.collector.check import check
from portal.collector.plan import Plan
from portal.collector.running import Collector
from portal.collector.spool import Spool
from portal.config import program
from portal.documents import csvfile
from portal.files.errors import InputError
from portal.files.tables import SCHEMAS
from portal.jobs import supervisor

logger = logging.getLogger(__name__)


def main(argv: Sequence[str]) -> None:
    description = "Read the sources that a TOML file lists, and post them to a portal until stopped."
    parser = argparse.ArgumentParser(prog=f"{program.NAME} collect", description=description)
    parser.add_argument("file", type=Path, help="the file of sources (see docs/running/collector.md)")
    modes = parser.add_mutually_exclusive_group()
    modes.add_argument("--once", action="store_true", help="catch up, and exit")
    modes.add_argument("--check", action="store_true", help="show what would be posted, and post nothing")
    modes.add_argument("--retry", action="store_true", help="put the rows that were set aside back in line, and exit")
    modes.add_argument("--export", action="store_true", help="move the rows that were set aside to CSV files, and exit")
    modes.add_argument(
        "--wait", action="store_true", help="as a service: wait for a sound file, and exit when it changes"
    )
    parser.add_argument("--until-eof", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args(argv)
    for each in (signal.SIGTERM, signal.SIGINT):
        signal.signal(each, signal.default_int_handler)
    if arguments.until_eof:
        supervisor.stop_at_eof(signal.SIGTERM)
    _log(logging.ERROR if arguments.check else logging.INFO)
    if arguments.wait:
        _wait_until_sound(arguments.file)
    version = _version(arguments.file)
    planned = plan.read(arguments.file)
    if arguments.check:
        sys.exit(0 if check(planned) else 1)
    spool = _spool(planned)
    if arguments.retry:
        print(f"{spool.retry():,} rows that were set aside will be sent again.")
        return
    if arguments.export:
        _export(spool)
        return
    try:
        with FileLock(planned.spool / "lock", timeout=0):
            collector = Collector(planned, spool, once=arguments.once)
            logger.info("Collecting from %s for %s.", ", ".join(collector.statuses), planned.portal.url)
            collector.run(lambda: arguments.wait and _version(arguments.file) != version)
    except Timeout:
        sys.exit(f"Another collector is using the spool {planned.spool}.")
    _sum_up(collector)


def _log(level: int) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.CRITICAL)
    logging.getLogger(__package__).setLevel(level)  # the libraries' own logs repeat each fault at length


def _version(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def _wait_until_sound(path: Path) -> None:
    told = ""
    while True:
        try:
            plan.read(path)
            return
        except InputError as error:
            if str(error) != told:
                logger.log(logging.ERROR if path.exists() else logging.INFO, "Waiting for a sound file. %s", error)
            told = str(error)
        time.sleep(2)


def _spool(planned: Plan) -> Spool:
    try:
        planned.spool.mkdir(mode=0o700, parents=True, exist_ok=True)
        return Spool(planned.spool, planned.portal.spool_mb)
    except (OSError, sqlite3.Error) as error:
        sys.exit(f"The spool {planned.spool} cannot be used: {error}")


def _export(spool: Spool) -> None:
    """Move what was set aside into one file for each table, which can be mended and loaded."""
    found = {table: entries for table in SCHEMAS if (entries := spool.aside(table))}
    for table, entries in found.items():
        records = [record for entry in entries for record in entry.row.records]
        columns = [column for column in SCHEMAS[table].columns if any(column in record for record in records)]
        path = spool.folder / f"{table}-{rows.now()}.csv"
        path.write_bytes(csvfile.build(columns, ([_cell(record.get(each)) for each in columns] for record in records)))
        spool.remove(entries)
        print(f"Moved {len(records):,} rows to {path}")
    if not found:
        print("No row is set aside.")


def _cell(text: str | None) -> Decimal | str | None:
    """Return a negative number as a number, which a CSV would otherwise guard as if it were a formula."""
    return Decimal(text) if text and re.fullmatch(r"-\d+(\.\d+)?", text) else text


def _sum_up(collector: Collector) -> None:
    """Say what became of the rows. With --once, exit with 1 if anything went wrong."""
    counts, senders = collector.spool.counts(), collector.senders
    waiting, aside = (sum(count for key, count in counts.items() if key[1] == each) for each in (False, True))
    sent = sum(each.sent for each in senders)
    print(f"Sent {sent:,} rows. The spool holds {waiting:,} to send, and {aside:,} set aside.")
    is_troubled = any(status.faults or status.has_refused for status in collector.statuses.values())
    if collector.once and (is_troubled or any(each.holds for each in senders)):
        sys.exit(1)
