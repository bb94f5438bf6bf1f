"""Profiles. Like a tag's plain schedule, a profile that is sent again replaces only the time that it spans."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from portal.core import clock, facts
from portal.records.changes import Changes
from portal.records.merge.tags import outside
from portal.records.models import ProfileRow, Resource
from portal.records.queries import batches


def make_room(
    sent: Sequence[facts.ProfileRow], resources: Mapping[str, Resource], changes: Changes
) -> list[facts.ProfileRow]:
    """Remove the stored rows that start inside the sent ones. Return what is left of each row that they overlap.

    A sent row with a stored one's start replaces all of it, as it does in the tags table.
    """
    by_tag, left = defaultdict(list), []
    for row in sent:
        by_tag[row.tag_id].append(row)
    spans = {tag_id: clock.union((row.start, row.stop) for row in rows) for tag_id, rows in by_tag.items()}
    starts = {(row.tag_id, row.start) for row in sent}
    for names in batches(by_tag):
        stored = ProfileRow.objects.filter(tag_name__in=names, resource__in=resources.values())
        for old in stored.select_related("resource"):
            before = old.fact(old.resource.name)
            parts = outside(before, spans[old.tag_name])
            if parts == [before] or (old.tag_name, old.start_at) in starts:
                continue
            left += parts
            if not parts or parts[0].start != before.start:
                changes.tallies["profiles"].corrected += 1
                key = clock.iso(old.start_at)
                changes.correct(
                    "profiles", old.resource, key, None, before, [], old.origin_id, {"tag_name": old.tag_name}
                )
                old.delete()
    return left
