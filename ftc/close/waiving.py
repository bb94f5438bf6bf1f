"""Waiving exceptions in full, as one change under the approval rule. Each kind keeps its own record of a waiver."""

from collections.abc import Sequence
from datetime import datetime

from django.core.exceptions import ValidationError

from ftc.charges import ftc_kind
from ftc.close.sheets import Entry
from ftc.settlement import changes
from ftc.settlement.results import SettlementKind
from portal.accounts.models import User
from portal.billing.approvals.actions import ACTIONS, Action, Change, Details
from portal.billing.kinds import KINDS, StoredKind
from portal.core import facts, units
from portal.records import operations as records


def change(entries: Sequence[Entry], reason: str, link: str) -> Change:
    if not reason:
        raise ValidationError("Give the reason for the waiver. The customer reads it.")
    for each in entries:
        line = each.pending.line
        is_marked = line.kind == SettlementKind.INTERTIE and each.pending.note
        if each.pending.is_correction or not (is_marked or line.kind in (ftc_kind.KEY, SettlementKind.DEVIATION)):
            raise ValidationError(f"{line.title} cannot be waived here. Change it from its own page.")
        if each.pending.blocked:
            raise ValidationError(f"{line.title} cannot be waived yet. {each.pending.blocked}")
    lines = [(each.customer.pk, each.pending.line) for each in entries]
    details = {"items": [[owner, line.kind, line.item, line.revision] for owner, line in lines], "reason": reason}
    what = lines[0][1].title if len(lines) == 1 else units.counted(len(lines), "charge")
    return Change(ACTION.key, details, f"Waive {what}", reason, link, sorted({owner for owner, _ in lines}))


def _waive(staff: User, details: Details, now: datetime) -> None:
    reason, waivers = details["reason"], {ftc_kind.KEY: list[facts.Waiver](), SettlementKind.DEVIATION: []}
    for owner, key, pk, revision in details["items"]:
        kind = KINDS[key]
        assert isinstance(kind, StoredKind)
        rows = kind.rows([owner]).filter(pk=pk, its_revision=revision)
        if not (item := next((each for _, each in kind.read(rows, [owner], now)), None)):
            raise ValidationError("A charge has changed since this was asked for. Check it again.")
        if key in waivers:
            assert item.stop_at
            waivers[key].append(facts.Waiver(item.resource, item.start_at, item.stop_at, reason))
        else:
            finding = {"charge": pk, "version": revision, "waive": True, "reason": reason}
            ACTIONS[changes.REVIEW].perform(staff, finding, now)
    dataset = facts.Dataset(waivers=waivers[ftc_kind.KEY], deviation_waivers=waivers[SettlementKind.DEVIATION])
    records.store(dataset, "a waiver entered at the month's close", now, by=staff, why=reason)


ACTION = Action("close.waive", _waive)
