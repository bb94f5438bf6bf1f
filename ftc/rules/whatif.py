"""A charge worked out again from other facts, over the same minutes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from ftc.rules import episodes
from ftc.rules.assessment import RULES_VERSION, Assessment, Inputs, assess
from portal.core import clock, tags
from portal.core.facts import Channel, Order, Tag, TagStep, Waiver
from portal.core.series import Series, overlay


@dataclass(frozen=True, slots=True)
class Changes:
    readings: Series = field(default_factory=Series.of)  # these replace the stored readings wherever they overlap
    approvals: Mapping[str, datetime] = field(default_factory=dict)  # when each of those orders was given
    tags: Sequence[Tag] = ()  # added, or in place of the tag with the same id
    waivers: Sequence[Waiver] = ()  # added


def applied(inputs: Inputs, changes: Changes) -> Inputs:
    return replace(
        inputs,
        readings=overlay(inputs.readings, changes.readings).merged,
        orders=[_given(order, changes.approvals.get(order.order_id)) for order in inputs.orders],
        tags=list({tag.tag_id: tag for tag in (*inputs.tags, *changes.tags)}.values()),
        waivers=(*inputs.waivers, *changes.waivers),
    )


def reassess(assessment: Assessment, inputs: Inputs, changes: Changes | None = None) -> Assessment:
    """Work the charge out again. Changes are tried under today's rules, unless those alone would move its result."""
    if changes and inputs.misread_tags:
        today = replace(inputs, rules_version=RULES_VERSION)
        if reassess(assessment, today).intervals == reassess(assessment, inputs).intervals:
            inputs = today
        else:
            changes = replace(changes, tags=[_naming_as_then(tag, inputs) for tag in changes.tags])
    changes = changes or Changes()
    orders = (_given(order, changes.approvals.get(order.order_id)) for order in assessment.orders)
    # Later readings must not lengthen an episode that is still open.
    inputs = replace(applied(inputs, changes), metered_until=clock.instant(assessment.frame.stop))
    return assess(episodes.Episode(tuple(sorted(orders, key=episodes.as_given))), inputs)


def replacement(curtailed: Sequence[str], resource: str, step: TagStep) -> Tag:
    """Return a new tag whose one request names each of the curtailed tags."""
    reason = f"Replaces {', '.join(map(tags.code, curtailed))}"
    return Tag(f"WHAT_IF_{clock.second_of(step.start)}_REPLACEMENT", resource, (replace(step, reason=reason),))


def _naming_as_then(tag: Tag, inputs: Inputs) -> Tag:
    """Return the tag with each code that its reasons name also written as the earlier rules would look for it."""

    def reworded(step: TagStep) -> TagStep:
        codes = [inputs.code_of(each) for each in inputs.misread_tags if tags.names(step.reason, each)]
        return replace(step, reason=" ".join([step.reason, *codes]))

    return replace(tag, steps=tuple(map(reworded, tag.steps)))


def _given(order: Order, at: datetime | None) -> Order:
    if at is None or at == order.given_at:
        return order
    if order.channel is Channel.ETAG:
        return replace(order, issued_at=min(order.issued_at, at), approved_at=at)
    return replace(order, issued_at=at, approved_at=order.approved_at and at)
