"""The what-if's form. It turns what was typed into changes, and stores nothing."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django import forms

from ftc.charges.fields import PowerField
from ftc.charges.inputs import span
from ftc.charges.uploads import ReadingsForm
from ftc.rules import explain, whatif
from ftc.rules.assessment import Assessment
from portal.core import clock, tags, units
from portal.core.facts import Channel, OrderKind, Tag, TagStep
from portal.core.series import Series, overlay
from portal.web.forms import MomentField

_GROUPS = {
    "approval": ("order", "given"),
    "replacement": ("tag_mw", "tag_submitted", "tag_start", "tag_stop"),
    "level": ("start", "stop", "mw"),
}


class WhatIfForm(ReadingsForm):
    order = forms.ChoiceField(required=False)
    given = MomentField(label="Approved or issued at", required=False)
    replaces = forms.ChoiceField(label="In place of", required=False)
    tag_mw = PowerField(label="MW", required=False)
    tag_start = MomentField(label="From", required=False)
    tag_stop = MomentField(label="To", required=False)
    tag_submitted = MomentField(label="Submitted at", required=False)
    mw = PowerField(label="MW", signed=True, required=False)
    start = MomentField(label="From", required=False)
    stop = MomentField(label="To", required=False)
    own = forms.BooleanField(label="Use the customer's stored readings where it has them", required=False)

    def __init__(self, data: Any, files: Any, assessment: Assessment, own: Series) -> None:
        self.assessment, self.own_readings = assessment, own
        self.span, self.changes, self.tried = span(assessment.frame), whatif.Changes(), list[str]()
        start, stop = self.span
        super().__init__(data, files, initial={"tag_start": start, "tag_stop": stop, "start": start, "stop": stop})
        self.orders = {order.order_id: order for order in assessment.orders}
        self.curtailed = sorted({o.tag_id for o in assessment.orders if o.kind is OrderKind.CURTAILMENT})
        labels = [
            (order.order_id, f"{order.order_id}, given {clock.moment_text(order.given_at)}")
            for order in assessment.orders
        ]
        self.fields["order"] = forms.ChoiceField(required=False, choices=labels)
        choices = [("", "Every curtailed tag"), *((tag_id, tag_id) for tag_id in self.curtailed)]
        self.fields["replaces"] = forms.ChoiceField(label="In place of", required=False, choices=choices)
        self.fields["file"].required, self.fields["file"].label = False, "Or a file of readings"

    @property
    def groups(self) -> dict[str, list[forms.BoundField]]:
        return {group: [self[name] for name in names] for group, names in _GROUPS.items()}

    def clean(self) -> None:
        if not self.errors:
            self.changes = whatif.Changes(
                approvals=dict(self._approvals()), tags=list(self._tags()), readings=self._readings()
            )

    def _approvals(self) -> Iterator[tuple[str, datetime]]:
        if given := self.cleaned_data["given"]:
            if not self.orders:
                raise forms.ValidationError("Every order of this charge was voided, so there is none to move.")
            order = self.orders[self.cleaned_data["order"] or self.assessment.orders[0].order_id]
            verb = "approved" if order.channel is Channel.ETAG else "issued"
            self.tried.append(f"{explain.named(order)} is {verb} at {clock.wall(given, '%Y-%m-%d %H:%M:%S %Z')}.")
            yield order.order_id, given

    def _tags(self) -> Iterator[Tag]:
        if (kw := self.cleaned_data["tag_mw"]) is None:
            return
        if not self.curtailed:
            raise forms.ValidationError("No tag was curtailed, so there is none to replace.")
        named = [self.cleaned_data["replaces"]] if self.cleaned_data["replaces"] else self.curtailed
        start, stop = self._between("tag_start", "tag_stop")
        self.tried.append(f"A tag replaces {', '.join(map(tags.code, named))} with {_described(kw, start, stop)}.")
        step = TagStep(start, stop, kw, self.cleaned_data["tag_submitted"] or start)
        yield whatif.replacement(named, self.assessment.resource, step)

    def _readings(self) -> Series:
        layers = []
        if self.cleaned_data["own"] and self.own_readings:
            layers.append(self.own_readings)
            self.tried.append("The customer's stored readings take the place of those that were judged.")
        if self.cleaned_data["file"]:
            inside = self.readings(self.assessment.resource).clipped(*map(clock.second_of, self.span))
            if not inside:
                raise forms.ValidationError({"file": "None of its readings is in this episode. Check the time zone."})
            layers.append(inside)
            self.tried.append(f"{len(inside):,} of the file's readings take the place of those that were judged.")
        if (kw := self.cleaned_data["mw"]) is not None:
            start, stop = self._between("start", "stop")
            layers.append(Series.of([(clock.second_of(start), clock.second_of(stop), kw)]))
            self.tried.append(f"The meter reads {_described(kw, start, stop)}.")
        readings = Series.of()
        for layer in layers:
            readings = overlay(readings, layer).merged
        return readings

    def _between(self, first: str, last: str) -> clock.Span:
        start, stop = self.cleaned_data[first] or self.span[0], self.cleaned_data[last] or self.span[1]
        if clock.second_of(stop) <= clock.second_of(start):
            raise forms.ValidationError({last: "The end must be after the start."})
        if stop <= self.span[0] or start >= self.span[1]:
            raise forms.ValidationError({first: "That time is outside this episode."})
        return start, stop


def _described(kw: int, start: datetime, stop: datetime) -> str:
    return f"{units.mw_text(kw)} from {clock.wall(start)} to {clock.wall(stop)}"
