"""The profiles and approvals tables: a tag as the e-Tag system shows it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from portal.core.facts import LONGEST_ORDER, Approval, Cause, Dataset, ProfileRow, TagStep
from portal.files import limits, numbers
from portal.files.errors import InputError, Problem, quoted
from portal.files.reading import ParsedFiles, check_spans, one_each, present
from portal.files.table import Table
from portal.files.tables import tags
from portal.files.tables.spec import Columns, Storage, TableSpec, attributes, mw, no_span, one_minute

FINAL_STATE = "a profile is a tag's final state. It shows no curtailment that was reloaded, nor when a tag was changed"


def read_profiles(table: Table, reading: ParsedFiles) -> None:
    tag_ids = reading.tag_ids(table, required=True)
    if len(set(tag_ids)) == 1 and not any(table.text("resource")):
        table.cells["resource"] = [_only_resource(table, reading, tag_ids[0])] * len(table)
    resources = reading.resources(table)
    starts = table.instants("start", required=True, series=tag_ids)
    stops = table.instants("stop", required=True, series=tag_ids, ends_span=True)
    markets, kws = table.kw("market_mw", required=True), table.kw("mw", required=True)
    approved, reasons = table.instants("approved_at"), tags.reasons(table)
    causes = [cause or Cause.OTHER for cause in table.choices("cause", Cause)]
    check_spans(table, starts, stops, limits.SPAN_DAYS)
    reading.check_past(table, "approved_at", approved)
    table.check()

    columns: dict[str, Sequence[object]] = {"stop": stops, "market_mw": markets, "mw": kws, "approved_at": approved}
    first = one_each(table, list(zip(tag_ids, present(starts), strict=True)), columns, lambda _: "this row's start")
    required = present(starts), present(stops), present(markets), present(kws)
    rows = list(map(ProfileRow, tag_ids, resources, *required, approved, reasons, causes))
    ordered = [first[key] for key in sorted(first)]
    for earlier, index in pairwise(ordered):
        if tag_ids[earlier] == tag_ids[index] and rows[earlier].stop > rows[index].start:
            table.refuse(index, "start", f"this row overlaps the same tag's {table.place(earlier)}")
    for index in ordered:
        if rows[index].is_curtailed and rows[index].stop - rows[index].start > LONGEST_ORDER:
            table.refuse(index, "stop", f"a curtailment may span at most {LONGEST_ORDER.days} days")
    if above := [index for index in ordered if rows[index].kw > rows[index].market_kw]:
        table.notice(f"mw is above market_mw in {table.place(above[0])}, which is no curtailment. Are they swapped?")
    table.notice(FINAL_STATE)
    steps = [TagStep(row.start, row.stop, row.market_kw, reason=row.reason) for row in rows]
    tags.add_steps(table, reading, tag_ids, resources, steps)
    reading.dataset.profiles = [rows[index] for index in ordered]


def _only_resource(table: Table, reading: ParsedFiles, tag_id: str) -> str:
    """Return the resource of a tag's copied screen, which does not name one."""
    listed = sorted({*reading.dataset.resources, *reading.known.resources()})
    if not (name := reading.known.tag_resources([tag_id]).get(tag_id) or (listed[0] if len(listed) == 1 else None)):
        cause = "it does not name its resource"
        raise InputError(Problem(table.file, f"{cause}. Give --resource", answers=tuple(listed[:30])))
    table.notice(f"took it for the resource {quoted(name)}")
    return name


def read_approvals(table: Table, reading: ParsedFiles) -> None:
    tag_ids = reading.tag_ids(table, required=True)
    request_ids = list(map(numbers.as_code, table.names("request_id", required=True)))
    requests, companies = table.names("request", required=True), table.names("company")
    actions = [action.upper() for action in table.names("action", required=True)]
    times = table.instants("time", required=True, series=tag_ids)
    reading.check_past(table, "time", times)
    if reading.known.takes_history_first:
        known = {*reading.dataset.tags, *reading.known.tag_resources(set(tag_ids))}
        if (waiting := set(tag_ids) - known - {""}) and not reading.known.takes_any_name:
            table.notice(f"tag {quoted(min(waiting))} has no profile yet. Its history counts for nothing without one")
    else:
        reading.tag_resources(table, tag_ids)
    table.check()
    keys = list(zip(tag_ids, request_ids, actions, companies, times, strict=True))
    first = one_each(table, keys, {"request": [each.casefold() for each in requests]}, lambda _: "this action")
    rows = list(map(Approval, tag_ids, request_ids, requests, actions, present(times), companies))
    # A folder may have a history beside its profile, as well as this table.
    every = (*reading.dataset.approvals, *(rows[index] for index in first.values()))
    reading.dataset.approvals = list({replace(row, request=""): row for row in every}.values())


def _stored_profiles(facts: Dataset) -> Iterator[Columns]:
    for row in facts.profiles:
        place = {"start_at": row.start, "stop_at": row.stop, "tag_name": row.tag_id}
        yield place | attributes(row, "resource", "market_kw", "kw", "approved_at", "cause")


def _stored_approvals(facts: Dataset) -> Iterator[Columns]:
    for row in facts.approvals:
        yield {"tag_name": row.tag_id} | attributes(row, "at", "request_id", "request", "action", "company")


TABLES = [
    TableSpec(
        "profiles",
        ("tag_id", "resource", "start", "stop", "market_mw", "mw"),
        ("approved_at", "reason", "cause"),
        read=read_profiles,
        write=lambda facts: (
            (r.tag_id, r.resource, r.start, r.stop, mw(r.market_kw), mw(r.kw), r.approved_at, r.reason, r.cause)
            for r in facts.profiles
        ),
        storage=Storage("records.ProfileRow", ("start_at", "tag_name"), _stored_profiles, recalculates=no_span),
    ),
    TableSpec(
        "approvals",
        ("tag_id", "request_id", "request", "action", "time"),
        ("company",),
        read=read_approvals,
        write=lambda facts: ((r.tag_id, r.request_id, r.request, r.action, r.at, r.company) for r in facts.approvals),
        storage=Storage(
            "records.Approval",
            ("at", "tag_name", "request_id", "action", "company"),
            _stored_approvals,
            resource=None,  # a history may come before its tag
            span=one_minute,
            recalculates=no_span,
        ),
    ),
]
