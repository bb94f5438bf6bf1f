"""The field by which a claim's form offers notes."""

from collections.abc import Iterable
from typing import Any

from django import forms

from portal.notes.models import Note


class NotesField(forms.MultipleChoiceField):
    """Boxes for the notes to attach, none of them ticked. It cleans to a list of notes, in time order.

    A choice names a revision, so that nobody sends words which were changed after they read them.
    """

    widget = forms.CheckboxSelectMultiple
    default_error_messages = {
        "invalid_choice": "A note that you ticked has since been corrected or withdrawn. Read the notes again."
    }

    def __init__(self, notes: Iterable[Note], **kwargs: Any) -> None:
        self.notes = {f"{note.pk}-{note.number}": note for note in notes}
        choices = [(key, note.quoted) for key, note in self.notes.items()]
        super().__init__(choices=choices, required=False, **{"label": "Your notes to attach", **kwargs})

    def clean(self, value: Any) -> list[Note]:
        ticked = super().clean(value)
        return [note for key, note in self.notes.items() if key in ticked]
