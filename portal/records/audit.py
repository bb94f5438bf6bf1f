"""One import as an entry in the audit trail."""

from dataclasses import asdict

from portal.accounts.models import User
from portal.audit import trail
from portal.core import clock, units
from portal.records.changes import Changes
from portal.records.models import Correction

MOST_VALUES = 200  # the rest are in the import's own corrections


def is_telemetry(changes: Changes) -> bool:
    """Say whether a feed only added samples. Those would bury the trail, so each post's Import is their record."""
    tables = {table for table, tally in changes.tallies.items() if tally.added}
    return changes.from_feed and not changes.corrections and tables <= {"meter", "reserves", "acks", "signals"}


def record(changes: Changes, by: User | None, why: str) -> None:
    tallies = {table: tally for table, tally in changes.tallies.items() if tally.added or tally.corrected}
    before: dict[str, object] = {}
    after: dict[str, object] = {"source": changes.source, "import": changes.origin.pk}
    for table, tally in tallies.items():
        after[table] = ", ".join(f"{count:,} {what}" for what, count in asdict(tally).items() if count)
    for row in changes.corrections[:MOST_VALUES]:
        label = _label(row)
        if label in before:
            label += f" ({len(before) + 1})"
        before[label], after[label] = _value(row, row.before), _value(row, row.after)
    trail.record(
        by or changes.source,
        "records.corrected" if changes.corrections else "records.added",
        ", ".join(tallies),
        changes.at,
        why=why,
        before=before,
        after=after,
        customer_id=by.customer_id if by else None,
    )


def described(row: Correction) -> tuple[str, object, object]:
    """Return what was corrected, and its value before and after."""
    before, after = _value(row, row.before), _value(row, row.after)
    if isinstance(before, dict) and isinstance(after, dict):
        names = [name for name in after if before.get(name) != after[name]]
        before, after = ("; ".join(f"{name} {side.get(name)}" for name in names) for side in (before, after))
    return _label(row), before, after


def _label(row: Correction) -> str:
    when = row.start_at and clock.wall(row.start_at, "%Y-%m-%d %H:%M:%S %Z")
    parts = [row.table, row.resource and row.resource.name, row.key, when]
    return " ".join(dict.fromkeys(str(part) for part in parts if part))


def _value(row: Correction, value: object) -> object:
    if isinstance(value, int):
        return units.mw_text(value) if row.table in ("meter", "targets") else units.price_text(units.price(value))
    return value
