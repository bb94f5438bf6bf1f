"""The tags and terminations tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from portal.core import clock
from portal.core.facts import Dataset, RequestStatus, Tag, TagStep, Termination
from portal.core.tags import CODE_LENGTH
from portal.files import limits, numbers, schema
from portal.files.doubts import STATES
from portal.files.errors import quoted
from portal.files.reading import ParsedFiles, check_spans, one_each, present
from portal.files.table import Table
from portal.files.tables.spec import Cells, Storage, TableSpec, from_start, mw

_OTHER_LEVEL = {"market", "trans", "reliability", "curtailed"}  # words in the headers of a profile's other levels


def read_tags(table: Table, reading: ParsedFiles) -> None:
    tag_ids, resources = reading.tag_ids(table, required=True), reading.resources(table)
    requests = list(zip(tag_ids, table.text("submitted_at"), strict=True))
    starts = table.instants("start", required=True, series=requests)
    stops = table.instants("stop", required=True, series=requests, ends_span=True)
    kws, its_reasons = table.kw("mw", required=True), reasons(table)
    submitted, decided = table.instants("submitted_at"), table.instants("decided_at")
    statuses = [status or RequestStatus.APPROVED for status in table.choices("status", RequestStatus, synonyms=STATES)]
    check_spans(table, starts, stops, limits.SPAN_DAYS)
    reading.check_past(table, "submitted_at", submitted)
    reading.check_past(table, "decided_at", decided)
    table.check()
    steps = list(map(TagStep, present(starts), present(stops), present(kws), submitted, statuses, decided, its_reasons))
    if sign := _sign_of_profile(table, tag_ids, steps):
        table.notice(f"{sign}. If this is a curtailed profile, load it as profiles: a row of tags is never an order")
    add_steps(table, reading, tag_ids, resources, steps)


def reasons(table: Table) -> list[str]:
    found = list(map(numbers.as_code, table.names("reason", longest=limits.NOTE_LENGTH)))
    # A reason that is only the code of the tag it replaces is a number to a spreadsheet, which drops its zeros.
    if short := {reason for reason in found if reason.isdecimal() and len(reason) < CODE_LENGTH}:
        table.notice(f"took a reason such as {quoted(min(short))} for a tag's code that has lost its leading zeros")
    return [reason.zfill(CODE_LENGTH) if reason in short else reason for reason in found]


def _sign_of_profile(table: Table, tag_ids: Sequence[str], steps: Sequence[TagStep]) -> str | None:
    """Return what suggests that the rows show curtailments: a second level, or a drop at no schedule's minute."""
    for header in table.ignored:
        if _OTHER_LEVEL.intersection(schema.words(header)):
            return f"it has the column {quoted(header)}"
    for index, (before, step) in enumerate(pairwise(steps), 1):
        drops = step.start.minute % 5 and step.start == before.stop and step.kw < before.kw
        if drops and tag_ids[index] == tag_ids[index - 1] and not step.submitted_at:
            return f"tag {quoted(tag_ids[index])} drops at {clock.wall(step.start)}, as a curtailed tag does"
    return None


def add_steps(
    table: Table, reading: ParsedFiles, tag_ids: Sequence[str], resources: Sequence[str], rows: Sequence[TagStep]
) -> None:
    """Add each row's step to its tag, after any that an earlier table gave it."""
    first = one_each(table, tag_ids, {"resource": resources}, lambda tag_id: f"tag {quoted(tag_id)}")
    earlier = {tag_id: reading.dataset.tags[tag_id] for tag_id in first.keys() & reading.dataset.tags.keys()}
    owners = {**reading.known.tag_resources(first), **{tag_id: tag.resource for tag_id, tag in earlier.items()}}
    for tag_id, owner in owners.items():
        if owner != resources[first[tag_id]]:
            table.refuse(first[tag_id], "resource", f"tag {quoted(tag_id)} is already stored for {quoted(owner)}")
    steps = defaultdict(list, {tag_id: list(tag.steps) for tag_id, tag in earlier.items()})
    for tag_id, step in zip(tag_ids, rows, strict=True):
        steps[tag_id].append(step)
    for tag_id, index in first.items():
        # Of two equal rows the later is kept, because a later row wins over any that lie between them.
        unique = reversed(dict.fromkeys(reversed(steps[tag_id])))
        reading.dataset.tags[tag_id] = Tag(tag_id, resources[index], tuple(unique))


def read_terminations(table: Table, reading: ParsedFiles) -> None:
    tag_ids = reading.tag_ids(table, required=True)
    reading.tag_resources(table, tag_ids)
    submitted, starts = table.instants("submitted_at", required=True), table.instants("start", required=True)
    reading.check_past(table, "submitted_at", submitted)
    table.check()
    columns = {"submitted_at": submitted, "start": starts}
    first = one_each(table, tag_ids, columns, lambda tag_id: f"the termination of {quoted(tag_id)}")
    terminations = list(map(Termination, present(submitted), present(starts)))
    reading.dataset.terminations = {tag_id: terminations[index] for tag_id, index in first.items()}


def _write_terminations(facts: Dataset) -> Iterator[Cells]:
    every = {tag.tag_id: tag.termination for tag in facts.tags.values()} | facts.terminations
    return ((tag_id, each.submitted_at, each.start) for tag_id, each in every.items() if each)


TABLES = [
    TableSpec(
        "tags",
        ("tag_id", "resource", "start", "stop", "mw"),
        ("reason", "submitted_at", "status", "decided_at"),
        read=read_tags,
        write=lambda facts: (
            (tag.tag_id, tag.resource, s.start, s.stop, mw(s.kw), s.reason, s.submitted_at, s.status, s.decided_at)
            for tag in facts.tags.values()
            for s in tag.steps
        ),
        storage=Storage("records.TagStep", ("tag__name", "submitted_at")),
    ),
    TableSpec(
        "terminations",
        ("tag_id", "submitted_at", "start"),
        read=read_terminations,
        write=_write_terminations,
        storage=Storage("records.Termination", ("tag__name",), resource="tag__resource", span=from_start),
    ),
]
