"""Tags and terminations.

A request with a submission time is sent whole, so sending it again replaces it. Rows with none are a plain schedule,
which arrives a day or an hour at a time, so they replace only the time that they span.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from typing import TypeVar

from django.db.models import Max

from portal.core import clock, facts
from portal.core import tags as tag_arithmetic
from portal.files.errors import InputError, Problem, quoted
from portal.records.changes import Changes
from portal.records.models import Order, Resource, Tag, TagStep, Termination
from portal.records.queries import batches

Step = TypeVar("Step", facts.TagStep, facts.ProfileRow)
APPROVED = facts.RequestStatus.APPROVED
Placed = tuple[int, facts.TagStep]  # a step and its position


def merge_tags(resource: Resource, incoming: Sequence[facts.Tag], changes: Changes) -> None:
    added: list[TagStep] = []
    reasons: set[str] = set()
    for batch in batches(incoming):
        tags = tags_named(resource, [tag.tag_id for tag in batch], changes)
        stored: dict[tuple[int, datetime | None], list[TagStep]] = defaultdict(list)
        for row in _candidates(batch, tags):
            stored[row.tag_id, row.submitted_at].append(row)
        for fact in batch:
            requests = defaultdict(list)
            for step in fact.steps:
                requests[step.submitted_at].append(step)
            tag = tags[fact.tag_id]
            for submitted_at, steps in requests.items():
                added += _merge_request(resource, tag, stored[tag.pk, submitted_at], steps, changes, reasons)
    TagStep.objects.bulk_create(added, batch_size=500)
    touch_named(resource, reasons - {""}, changes)


def tags_named(resource: Resource, names: list[str], changes: Changes) -> dict[str, Tag]:
    """Return the resource's tags of those names, adding any that it lacks."""
    Tag.objects.bulk_create((Tag(name=name, resource=resource) for name in names), ignore_conflicts=True)
    tags = {tag.name: tag for tag in Tag.objects.filter(name__in=names, resource=resource)}
    for name in set(names) - tags.keys():
        other = Tag.objects.filter(name=name, resource__name=resource.name).first()
        if not other:  # a load beside this one took the name after the reader had checked it
            raise InputError(Problem(changes.source, f"tag {quoted(name)} is already stored for another resource"))
        tags[name] = twin(other, resource)
    return tags


def twin(tag: Tag, resource: Resource) -> Tag:
    """Return the same tag in another tenure of its resource, with no steps yet."""
    made = Tag.objects.create(name=tag.name, resource=resource, is_twin=True)
    ended = Termination.objects.filter(tag__name=tag.name).first()
    if ended and not resource.tenure.ends_by(ended.start_at):
        Termination.objects.create(
            tag=made, submitted_at=ended.submitted_at, start_at=ended.start_at, origin=ended.origin
        )
    return made


def drop_moved_requests(resource: Resource, whole: Sequence[facts.Tag], changes: Changes) -> None:
    """Drop the steps of each request that is sent again with nothing left in this tenure."""
    for tag in whole:
        timed = {step.submitted_at for step in tag.steps} - {None}
        elsewhere = timed - {step.submitted_at for step in resource.tenure.tag(tag).steps}
        for batch in batches(elsewhere):
            for row in TagStep.objects.filter(resource=resource, tag__name=tag.tag_id, submitted_at__in=batch):
                span = row.start_at, row.stop_at
                changes.correct("tags", resource, tag.tag_id, span, row.fact(), [], row.origin_id)
                changes.touch("tags", resource, span)
                changes.tallies["tags"].corrected += 1
                row.delete()


def _candidates(batch: list[facts.Tag], tags: Mapping[str, Tag]) -> list[TagStep]:
    """Return the stored steps that the batch could replace, without reading the rest of a long-lived tag."""
    steps = [step for tag in batch for step in tag.steps]
    rows = TagStep.objects.filter(tag__in=tags.values()).order_by("position", "start_at")
    found: list[TagStep] = []
    if times := [step.submitted_at for step in steps if step.submitted_at]:
        found += rows.filter(submitted_at__range=(min(times), max(times)))
    if plain := [step for step in steps if not step.submitted_at]:
        start, stop = min(step.start for step in plain), max(step.stop for step in plain)
        found += rows.filter(submitted_at=None, stop_at__gt=start, start_at__lt=stop)
    return found


def _merge_request(
    resource: Resource, tag: Tag, stored: list[TagStep], sent: list[facts.TagStep], changes: Changes, reasons: set[str]
) -> list[TagStep]:
    """Delete what `sent` replaces, and return the rows to add."""
    tally, is_plain = changes.tallies["tags"], sent[0].submitted_at is None
    approved = [step for step in sent if step.status is APPROVED]
    spans, asked = clock.union((step.start, step.stop) for step in approved), set(map(_ask, sent))
    if is_plain:
        # A row that is not approved takes no time from the schedule, and changes only the status of its own twin.
        stored = [
            row
            for row in stored
            if _ask(row.fact()) in asked or (row.status == APPROVED and outside(row.fact(), spans) != [row.fact()])
        ]
    before = [row.fact() for row in stored]
    if before == sent or _is_stale(before, sent):
        if before != sent:
            changes.notices.append(f"a request of tag {quoted(tag.name)} is decided, so its pending copy is ignored")
        tally.unchanged += len(sent)
        return []

    # Where steps overlap, their order matters, so none of them can be left where it is.
    same = set() if _overlap(sent) or _overlap(before) else set(before) & set(sent)
    gone = [row for row in stored if row.fact() not in same]
    new: list[Placed] = [(position, step) for position, step in enumerate(sent) if step not in same]
    tally.unchanged += len(same)
    corrected = max(min(len(gone), len(new)), bool(gone))
    tally.corrected += corrected
    tally.added += max(len(new) - corrected, 0)

    starts = {step.start for step in approved}
    for row in gone:
        step = row.fact()
        after = [other for other in sent if other.start < step.stop and other.stop > step.start]
        changes.correct("tags", resource, tag.name, (step.start, step.stop), step, after, row.origin_id)
        if is_plain and step.status is APPROVED and step.start in starts and (lost := outside(step, spans)):
            changes.notices.append(
                f"a row of tag {quoted(tag.name)} starts with a longer stored one and replaces all of it, "
                f"so the tag has no schedule from {clock.wall(lost[0].start)} to {clock.wall(lost[0].stop)}"
            )
    for step in [row.fact() for row in gone] + [step for _, step in new]:
        changes.touch("tags", resource, (step.start, step.stop))
        reasons.add(step.reason)
    for batch in batches(row.pk for row in gone):
        TagStep.objects.filter(pk__in=batch).delete()
    remainders = [
        _row(tag, (row.position, part), row.origin_id)
        for row in gone
        if is_plain and row.start_at not in starts and _ask(row.fact()) not in asked
        for part in outside(row.fact(), spans)
    ]
    return remainders + [_row(tag, placed, changes.origin.pk) for placed in new]


def _ask(step: facts.TagStep) -> tuple[datetime, datetime, int]:
    return step.start, step.stop, step.kw


def _is_stale(before: list[facts.TagStep], sent: list[facts.TagStep]) -> bool:
    """Say whether `sent` is the same request from before it was decided, such as an old file loaded again."""
    return sent == [replace(step, status=facts.RequestStatus.PENDING, decided_at=None) for step in before]


def _overlap(steps: list[facts.TagStep]) -> bool:
    return any(later.start < earlier.stop for earlier, later in pairwise(sorted(steps, key=lambda step: step.start)))


def outside(step: Step, spans: list[clock.Span]) -> list[Step]:
    """Return the parts of a step that the ordered spans leave uncovered."""
    parts: list[Step] = []
    start = step.start
    index = bisect_right(spans, start, key=lambda span: span[1])
    while index < len(spans) and spans[index][0] < step.stop:
        parts.append(replace(step, start=start, stop=spans[index][0]))
        start, index = spans[index][1], index + 1
    parts.append(replace(step, start=start))
    return [part for part in parts if part.start < part.stop]


def _row(tag: Tag, placed: Placed, origin_id: int) -> TagStep:
    position, step = placed
    return TagStep(
        tag=tag,
        resource_id=tag.resource_id,
        start_at=step.start,
        stop_at=step.stop,
        kw=step.kw,
        submitted_at=step.submitted_at,
        status=step.status,
        decided_at=step.decided_at,
        reason=step.reason,
        position=position,
        origin_id=origin_id,
    )


def touch_named(resource: Resource, reasons: set[str], changes: Changes) -> None:
    """Touch the tags that reasons name. A reason can make its tag a replacement wherever the named one is curtailed."""
    if reasons:
        text = "\n".join(reasons)
        curtailments = Order.objects.filter(resource=resource).exclude(tag_name="")
        for tag_id, start, stop in curtailments.values_list("tag_name", "start_at", "stop_at"):
            if tag_arithmetic.names(text, tag_id):
                changes.touch("tags", resource, (start, stop))


def merge_terminations(resource: Resource, incoming: Mapping[str, facts.Termination], changes: Changes) -> None:
    tally = changes.tallies["terminations"]
    for name, fact in incoming.items():
        tag = Tag.objects.annotate(stop=Max("steps__stop_at")).filter(resource=resource, name=name).first()
        row = Termination.objects.filter(tag=tag).first() if tag else None
        if not (tag and tag.stop) or (not row and resource.tenure.ends_by(fact.start)):
            continue  # it is another owner's matter
        if row and row.fact() == fact:
            tally.unchanged += 1
            continue
        start = min(fact.start, row.start_at if row else fact.start)
        span = start, max(start, tag.stop)
        if row:
            tally.corrected += 1
            changes.correct("terminations", resource, name, span, row.fact(), fact, row.origin_id)
        else:
            tally.added += 1
            row = Termination(tag=tag)
        row.submitted_at, row.start_at, row.origin = fact.submitted_at, fact.start, changes.origin
        row.save()
        changes.touch("terminations", resource, span)
