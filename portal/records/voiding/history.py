"""What each import said of one place in a table, worked out from the rows, the corrections and the shelf."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError

from portal.core import codec
from portal.records.models import Correction, Resource, Shelved
from portal.records.queries import batches
from portal.records.voiding.tables import RESOURCES, TAGS, Row, Table
from portal.records.voiding.work import Work


@dataclass
class Place:
    """One row's place, or one request's of a tag. A tag's plain schedule is one place too."""

    key: str
    row_key: Row
    rows: list[Row] = field(default_factory=list)  # as it stands
    replaced: dict[int, list[Row]] = field(default_factory=dict)  # the rows that each import replaced
    shelved: dict[int, list[Row]] = field(default_factory=dict)  # how it stood before each void

    @property
    def is_schedule(self) -> bool:
        return self.row_key == {"submitted_at": None}

    def versions(self) -> list[Row]:
        """Return every row that it has held, starting with those that stand."""
        earlier = [*self.shelved.values(), *self.replaced.values()]
        return [*self.rows, *(row for rows in earlier for row in rows)]

    def said(self, work: Work) -> dict[int, list[Row]]:
        """Return how each import left it, oldest first. This walks back from today, one import at a time."""
        found, rows = {}, self.rows
        changers = {*self.replaced, *self.shelved}
        while rows or changers:
            latest = max(changers | {row["origin_id"] for row in rows})
            changers.discard(latest)
            if latest not in work.voids or latest in work.removals:
                found[latest] = rows
            if latest in self.shelved:
                rows = self.shelved[latest]
            else:
                rows = [row for row in (*rows, *self.replaced.get(latest, ())) if row["origin_id"] < latest]
        return dict(sorted(found.items()))


def places(table: Table, resource: Resource | None, keys: set[str]) -> Iterator[list[Place]]:
    """Yield the places under those keys, some hundreds of keys at a time."""
    for some in batches(sorted(keys)):
        stored = table.model.objects.filter(**{f"{table.key}__in": some})
        filed = {"table": table.name, "key__in": some}
        corrections = Correction.objects.filter(**filed, **{} if table is RESOURCES else {"resource": resource})
        under: dict[str, _Key] = {key: _Key(table, key) for key in some}
        for row in table.rows(stored.filter(**{table.resource: resource}) if table.resource else stored):
            under[row["key"]].place(row).rows.append(row)
        for entry in Shelved.objects.filter(**filed, resource=resource).order_by("origin"):
            place = under[entry.key].place(table.parse(entry.key, entry.row_key))
            place.shelved[entry.origin_id] = [table.parse(entry.key, row) for row in entry.rows]
        by_import: dict[tuple[str, int], list[Correction]] = defaultdict(list)
        for correction in corrections.order_by("-origin", "pk"):
            by_import[correction.key, correction.origin_id].append(correction)
        for (key, _), its in by_import.items():
            under[key].add(its)
        yield [place for each in under.values() for place in each.places.values()]


@dataclass
class _Key:
    """The places under one key."""

    table: Table
    key: str
    places: dict[tuple[object, ...], Place] = field(default_factory=dict)

    def place(self, row: Row) -> Place:
        row_key = {name: row[name] for name in self.table.row_key}
        return self.places.setdefault(self.table.place(row), Place(self.key, row_key))

    def add(self, corrections: Sequence[Correction]) -> None:
        """Add one import's corrections. Those of later imports must have been added already."""
        for position, each in enumerate(corrections):
            given = self.table.columns(each.before) | (each.row_key or {}) | {"origin_id": each.before_origin_id}
            given["resource_id"] = each.resource_id
            if self.table is RESOURCES and each.resource:
                given["held_from"] = each.resource.held_from
            elif self.table is TAGS:  # the merge logs a request's steps in their order
                given["position"] = position
            elif each.table == "waivers" and each.stop_at:  # only an FTC waiver's correction has a span
                given |= {"stop_at": each.stop_at, "penalty": "ftc"}
            row = self.table.parse(self.key, given)
            if not row.keys() >= set(self.table.row_key):
                row |= self._row_key(each, corrections)
            self.place(row).replaced.setdefault(each.origin_id, []).append(row)

    def _row_key(self, correction: Correction, peers: Sequence[Correction]) -> Row:
        """Find the place of a correction that an early release stored with no row key, by the value that it left."""

        def fits(row: Row) -> bool:
            values = {name: codec.plain(row.get(name)) for name in correction.after}
            return bool(row["origin_id"] == correction.origin_id and values == correction.after)

        found = [place for place in self.places.values() if any(map(fits, place.versions()))]
        alike = [(each.before, each.before_origin_id) for each in peers if each.after == correction.after]
        if len(found) != len(alike) or any(each != alike[0] for each in alike):
            raise ValidationError(
                f"An earlier release recorded a correction of the {self.table.name} at {self.key} without saying which "
                "of several rows it changed, so the earlier value cannot be put back safely. Load the right values."
            )
        return next(place.row_key for place in found if correction.origin_id not in place.replaced)
