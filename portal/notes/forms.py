"""What people type into a note, and the filters on the list."""

import re
import uuid
from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone

from portal.accounts.models import User
from portal.core import clock
from portal.notes import operations, queries
from portal.notes.models import Note
from portal.notes.queries import Subject
from portal.web.forms import DayRangeForm, LongSelect, MomentField

MOST_TEXT = 2000
_ONE_SHIFT = timedelta(hours=12)


class RecentMomentField(MomentField):
    """It also takes a time of day alone. That is today's or, within twelve hours and across midnight, yesterday's."""

    def clean(self, value: Any) -> datetime | None:
        if found := re.fullmatch(r"(\d\d?):\d\d(:\d\d)?( P[DS]T)?", text := (value or "").strip()):
            now = timezone.now().astimezone(clock.PACIFIC)
            earlier = now - _ONE_SHIFT
            value = f"{(earlier if int(found[1]) >= earlier.hour else now).date()} {'0' * (2 - len(found[1]))}{text}"
        return super().clean(value)


class _NoteForm(forms.Form):
    about = forms.ChoiceField()
    at = RecentMomentField(label="When it happened")
    text = forms.CharField(label="Note", max_length=MOST_TEXT, widget=forms.Textarea({"rows": 3}))

    def __init__(self, user: User, subjects: list[Subject], data: Any, initial: dict[str, object]) -> None:
        super().__init__(data, initial=initial, label_suffix="")
        self.user, self.subjects = user, {each.key: each for each in subjects}
        of_several = len({each.customer_id for each in subjects}) > 1
        choices = [(e.key, (e.plant or "All plants") + f" ({e.customer})" * of_several) for e in subjects]
        self.fields["about"] = forms.ChoiceField(label="Plant", choices=choices, widget=LongSelect)

    def clean_text(self) -> str:
        return str(self.cleaned_data["text"]).replace("\r\n", "\n")


class WriteForm(_NoteForm):
    at = RecentMomentField(
        label="When it happened", required=False, help_text="A time, or a date and a time. Blank means now."
    )
    once = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)

    def __init__(self, user: User, data: Any, plant: str, at: datetime | None) -> None:
        subjects = queries.subjects(user)
        chosen = next((each.key for each in subjects if plant and each.plant == plant), None)
        super().__init__(user, subjects, data, {"about": chosen, "at": at})
        self.fields["at"].widget.attrs["placeholder"] = "HH:MM"

    def save(self, now: datetime) -> Note:
        given = self.cleaned_data
        subject, at = self.subjects[given["about"]], given["at"] or now.replace(microsecond=0)
        # The Back button brings the same form again, and other words in it are another note.
        once = uuid.uuid5(given["once"], ascii((self.user.pk, subject.key, given["at"], given["text"])))
        return operations.write(self.user, subject.customer_id, subject.plant, at, given["text"], now, once)


class CorrectForm(_NoteForm):
    number = forms.IntegerField(min_value=1, max_value=10**9, widget=forms.HiddenInput)  # the revision that was read

    def __init__(self, user: User, note: Note, data: Any) -> None:
        present = Subject(note.customer_id, note.customer.name, note.plant)  # the plant may since have moved
        others = [each for each in queries.subjects(user) if each.customer_id == note.customer_id]
        initial = {"about": present.key, "at": note.at, "text": note.text}
        super().__init__(user, list(dict.fromkeys([*others, present])), data, initial)
        self.note = note

    def save(self, now: datetime) -> None:
        given = self.cleaned_data
        self.note.number = given["number"]
        operations.correct(self.user, self.note, self.subjects[given["about"]].plant, given["at"], given["text"], now)


class NoteFilter(DayRangeForm):
    withdrawn = forms.BooleanField(label="With withdrawn notes", required=False)

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(data, auto_id="filter_%s", label_suffix="")
        self.user, plants = user, sorted({each.plant for each in queries.subjects(user)} - {""})
        choices = [("", "All"), *((name, name) for name in plants)]
        self.fields["plant"] = forms.ChoiceField(label="Only", required=False, choices=choices, widget=LongSelect)
        self.order_fields(["plant"])

    def notes(self) -> QuerySet[Note]:
        """Return the notes that match, newest first. A note about all plants matches any one of them."""
        rows = queries.notes(self.user).reverse()
        if not self.is_valid():
            return rows.none()
        given = self.cleaned_data
        rows = rows.filter(self.within("at"))
        rows = rows.filter(plant__in=["", given["plant"]]) if given["plant"] else rows
        return rows if given["withdrawn"] else rows.filter(is_withdrawn=False)
