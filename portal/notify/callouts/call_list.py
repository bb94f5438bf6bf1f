"""Changing a customer's call list."""

from datetime import datetime
from typing import Any

from django import forms
from django.db import transaction

from portal.accounts.models import Customer, User
from portal.notify.callouts import hours, queries
from portal.notify.callouts.models import Alert, Callee, Cause, Turn

MOST_TURNS, LONGEST_WAIT_MINUTES = 50, 240


def _time_field(label: str, **more: Any) -> forms.TimeField:
    widget = forms.TimeInput({"type": "time"}, "%H:%M")
    return forms.TimeField(label=label, input_formats=["%H:%M"], widget=widget, initial="00:00", **more)


def _choice(callee: Callee) -> str:
    return f"{'user' if isinstance(callee, User) else 'channel'}-{callee.pk}"


class TurnForm(forms.Form):
    callee = forms.ChoiceField(label="Who is called", error_messages={"required": "Choose who is called."})
    causes = forms.MultipleChoiceField(
        label="For",
        choices=Cause.choices,
        initial=Cause.values,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one cause."},
    )
    days = forms.TypedMultipleChoiceField(
        label="On",
        choices=list(enumerate(hours.DAY_NAMES)),
        coerce=int,
        initial=list(hours.EVERY_DAY),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one day."},
    )
    start = _time_field("From (Pacific)")
    stop = _time_field("Until (Pacific)")
    wait_minutes = forms.IntegerField(
        label="Minutes to mark it Seen", min_value=0, max_value=LONGEST_WAIT_MINUTES, initial=5
    )
    position = forms.IntegerField(required=False, min_value=0, max_value=MOST_TURNS, widget=forms.HiddenInput)

    def __init__(self, data: Any, turn: Turn, **more: Any) -> None:
        super().__init__(data, initial=as_data(turn) if turn.pk else None, label_suffix="", **more)
        self.turn, self.callees = turn, {_choice(each): each for each in queries.callees(turn.customer)}
        field = self.fields["callee"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [("", "Choose…"), *((key, str(each)) for key, each in self.callees.items())]

    def clean(self) -> None:
        if not self.turn.pk and len(_listed(self.turn.customer)) >= MOST_TURNS:
            raise forms.ValidationError(f"A call list has at most {MOST_TURNS} lines. Remove one first.")

    @transaction.atomic
    def save(self, now: datetime) -> None:
        turn, data = self.turn, self.cleaned_data
        callee, is_new = self.callees[data["callee"]], not turn.pk
        turn.user, turn.channel = (callee, None) if isinstance(callee, User) else (None, callee)
        turn.causes, turn.days = [each for each in Cause.values if each in data["causes"]], sorted(set(data["days"]))
        turn.start, turn.stop, turn.wait_minutes = data["start"], data["stop"], data["wait_minutes"]
        if is_new:
            turn.position = MOST_TURNS
        turn.save()
        if is_new:
            move(turn, MOST_TURNS if data["position"] is None else data["position"])
        # An alert that had run out of people may now have one.
        Alert.objects.filter(customer=turn.customer, ended_at=None, due_at=None).update(due_at=now)


def as_data(turn: Turn) -> dict[str, Any]:
    """Return what the form would send to make that turn again."""
    times = {"start": f"{turn.start:%H:%M}", "stop": f"{turn.stop:%H:%M}", "wait_minutes": turn.wait_minutes}
    return {"callee": _choice(turn.callee), "causes": turn.causes, "days": turn.days, "position": turn.position} | times


@transaction.atomic
def move(turn: Turn, position: int) -> None:
    """Put the turn at that place, counted from 0, or as near to it as the list allows."""
    listed = [each for each in _listed(turn.customer) if each != turn]
    listed.insert(max(position, 0), turn)
    _number(listed)


@transaction.atomic
def remove(turn: Turn) -> None:
    Turn.objects.filter(pk=turn.pk).delete()
    _number(_listed(turn.customer))


def _listed(customer: Customer) -> list[Turn]:
    return list(Turn.objects.filter(customer=customer))


def _number(listed: list[Turn]) -> None:
    for position, turn in enumerate(listed):
        turn.position = position
    Turn.objects.bulk_update(listed, ["position"])
