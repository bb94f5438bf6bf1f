"""The history of imports, however each came: by upload, the load command, a feed or a page."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django import forms
from django.db.models import Q, QuerySet

from portal.accounts import gate
from portal.accounts.models import User
from portal.audit.models import Entry
from portal.files.tables import SCHEMAS
from portal.intake.models import Upload
from portal.records.models import Import, PostSpan, Void
from portal.records.voiding.queries import voided
from portal.web.forms import DayRangeForm

# How each kind's source begins. `load` gives the file's whole path.
_SOURCES = {"upload": r"^the upload of ", "load": r"^(/|[A-Za-z]:\\|\\\\)", "feed": r"^feed "}
WAYS = {"upload": "Upload", "load": "The load command", "feed": "Feed", "other": "A page, or the portal"}
TELEMETRY = "telemetry"
_STORED = ("records.added", "records.corrected")


@dataclass(frozen=True, slots=True)
class Row:
    id: int
    at: datetime
    source: str
    entry: Entry | None  # None: a feed's telemetry, which the audit trail leaves out
    upload: int | None
    void: Void | None = None  # the one that has taken it out of force
    span: PostSpan | None = None  # if it stands for many posts

    @property
    def way(self) -> str:
        return next((way for way, pattern in _SOURCES.items() if re.match(pattern, self.source)), "other")

    @property
    def label(self) -> str:
        return WAYS[self.way]

    @property
    def tables(self) -> dict[str, str]:
        """Return what the import did to each table."""
        return {name: self.entry.after[name] for name in SCHEMAS if name in self.entry.after} if self.entry else {}


class ImportFilter(DayRangeForm):
    way = forms.ChoiceField(
        label="Came by",
        required=False,
        choices=[("", "All but feeds' telemetry"), *WAYS.items(), (TELEMETRY, "All, with telemetry")],
    )
    words = forms.CharField(required=False, max_length=200, widget=forms.HiddenInput)  # the page has Find
    field_order = ["way", "words"]

    def records(self, staff: User) -> QuerySet[Entry] | QuerySet[Import]:
        """Return the matching imports. Telemetry makes one every few seconds, so others come from the audit trail."""
        if not (self.is_valid() and gate.is_staff(staff)):
            return Import.objects.none().order_by("pk")
        way, words = self.cleaned_data["way"], self.cleaned_data["words"]
        if way == TELEMETRY:
            return Import.objects.filter(self.within("loaded_at"), source__icontains=words, void=None).order_by("-pk")
        chosen = Q(after__source__regex=_SOURCES[way]) if way in _SOURCES else Q()
        chosen &= ~Q(after__source__regex="|".join(_SOURCES.values())) if way == "other" else Q()
        chosen &= Q(after__source__icontains=words) if words else Q()
        return gate.visible(staff, Entry).filter(chosen, self.within("at"), action__in=_STORED).order_by("-pk")


def rows(staff: User, page: Iterable[object]) -> list[Row]:
    """Return the rows for one page of a filter's records."""
    found = list(page)
    imports = [(each.pk, each.loaded_at, each.source) for each in found if isinstance(each, Import)]
    entries = [each for each in found if isinstance(each, Entry)]
    if imports:
        entries = list(gate.visible(staff, Entry).filter(action__in=_STORED, at__in=[at for _, at, _ in imports]))
    imports = imports or [(each.after["import"], each.at, each.after["source"]) for each in entries]
    by_import = {each.after["import"]: each for each in entries}
    uploads = dict(gate.visible(staff, Upload).filter(origin__in=by_import).values_list("origin", "pk"))
    voids = voided()
    spans = PostSpan.objects.defer("data").in_bulk([pk for pk, _, _ in imports if pk not in by_import])
    return [
        Row(pk, at, source, by_import.get(pk), uploads.get(pk), voids.get(pk), spans.get(pk))
        for pk, at, source in imports
    ]
