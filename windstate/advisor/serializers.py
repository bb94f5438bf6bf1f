"""The area, its events and each plant, as the API gives them."""

from typing import Any

from rest_framework.serializers import (
    BooleanField,
    CharField,
    DateTimeField,
    DictField,
    IntegerField,
    ListField,
)

from portal.accounts import gate
from portal.core.facts import Direction
from portal.core.guidance import Guidance
from portal.core.projection import Projection, Saving
from portal.web.serializers import Choice, Exact, Json, Megawatts, Output, TextOrNull, paged
from windstate.advisor.area import AreaView
from windstate.advisor.plants import PlantView
from windstate.engine.models import Event
from windstate.rules import links


class AreaSerializer(Output):
    time = DateTimeField(source="at", allow_null=True)
    known_from = Choice(["reserves", "signals", "estimate"], source="source")
    stale = BooleanField()
    simulated = BooleanField()
    state = IntegerField(source="state.value", allow_null=True)
    state_name = CharField(source="shown.label", allow_null=True)
    since = DateTimeField(allow_null=True)
    total_mw = Megawatts(source="sample.total_kw", allow_null=True)
    balancing_mw = Megawatts(source="sample.balancing_kw", allow_null=True)
    percent = Exact(allow_null=True)
    inc_max_mw = Megawatts(source="sample.inc_max_kw", allow_null=True)
    dec_max_mw = Megawatts(source="sample.dec_max_kw", allow_null=True)

    def computed(self, view: AreaView) -> Json:
        return {} if view.at else {"state": None, "shown": None}


class OutlookSerializer(AreaSerializer):
    next_change = DateTimeField(allow_null=True)
    outlook = ListField(child=CharField())


class InstructionSerializer(Output):
    stay = Choice(["at_or_above", "at_or_below"])
    mw = Megawatts(source="kw")
    start = DateTimeField(source="starts_at")
    window_start = DateTimeField(source="window_at", allow_null=True)
    next_mw = Megawatts(source="next_kw", allow_null=True)
    next_start = DateTimeField(source="next_at", allow_null=True)

    def computed(self, instruction: Any) -> Json:
        return {"stay": "at_or_above" if instruction.is_floor else "at_or_below"}


class ReplacementSerializer(Output):
    code = CharField()
    mw = Megawatts(source="kw")
    terminate_before = DateTimeField()


class ProjectionSerializer(Output):
    sentence = CharField()
    stay = Choice(["at_or_above", "at_or_below"])
    level_mw = Megawatts(source="level_kw")
    gap_mw = Megawatts(source="gap_kw")
    deadline = DateTimeField(allow_null=True)
    needed_mw_per_minute = Megawatts(source="needed_kw_per_minute", allow_null=True)
    pace_mw_per_minute = Megawatts(source="pace_kw_per_minute", allow_null=True)
    method = Choice(["pace", "stays_as_it_is"])
    on_course = BooleanField()
    miss_mw = Megawatts(source="miss_kw")
    reached_at = DateTimeField(allow_null=True)
    interval_start = DateTimeField(source="interval")
    interval_charge = Exact()
    at_stake = Exact()
    until = DateTimeField()

    def computed(self, projection: Projection) -> Json:
        return {
            "stay": "at_or_above" if projection.is_floor else "at_or_below",
            "method": "pace" if projection.follows_pace else "stays_as_it_is",
        }


class SavingSerializer(Output):
    code = CharField()
    step = Choice(["termination", "replacement"])
    mw = Megawatts(source="kw", allow_null=True)
    start = DateTimeField(source="starts_at")
    submit_before = DateTimeField()
    amount = Exact()
    until = DateTimeField()

    def computed(self, saving: Saving) -> Json:
        return {"step": "termination" if saving.kw is None else "replacement"}


class WarningSerializer(Output):
    sentence = CharField()
    direction = Choice(Direction)
    target_mw = Megawatts(source="target_kw", allow_null=True)
    over_mw = Megawatts(source="over_kw", allow_null=True)
    reserves = Choice(["rising", "steady", "easing"], source="drift.moving", allow_null=True)


class GuidanceSerializer(Output):
    orders = ListField(child=CharField())
    instructions = InstructionSerializer(many=True)
    enforced_mw = Megawatts(source="enforced_kw", allow_null=True)
    interval_kwh = Exact()
    estimate = Exact()
    touch_owed = BooleanField()
    exemption_lost_at = DateTimeField(allow_null=True)
    replacements = ReplacementSerializer(many=True)
    charge_id = IntegerField(allow_null=True)
    projection = ProjectionSerializer(allow_null=True)
    savings = SavingSerializer(many=True)

    def computed(self, guidance: Guidance) -> Json:
        return {"savings": guidance.savings()}


class SignalDifferenceSerializer(Output):
    point = CharField(source="label")
    sent_mw = Megawatts(source="sent")
    computed_mw = Megawatts(source="ours")


class PlantSerializer(Output):
    resource = CharField(source="row.name")
    customer = CharField(source="row.customer.name")
    simulated = BooleanField(source="row.customer.simulated")
    time = DateTimeField(source="area.now")
    stale = BooleanField(source="area.stale")
    link = CharField()
    group = TextOrNull()
    generation_mw = Megawatts(source="generation", allow_null=True)
    generation_time = DateTimeField(source="reading.until", allow_null=True)
    schedule_mw = Megawatts(source="scheduled", allow_null=True)
    inc_allocation_mw = Megawatts(source="inc_allocation", allow_null=True)
    dec_allocation_mw = Megawatts(source="dec_allocation", allow_null=True)
    inc_target_mw = Megawatts(source="inc.share_kw", allow_null=True)
    dec_target_mw = Megawatts(source="dec.share_kw", allow_null=True)
    dec_share_mw = Megawatts(source="dec_share", allow_null=True)
    target_unknown_from = DateTimeField(source="unknown_from", allow_null=True)
    missing = ListField(child=CharField())
    penalties_so_far = Exact(source="penalties", allow_null=True)
    inc_frozen_at = DateTimeField(source="frozen_at", allow_null=True)
    expected_cuts_mw = DictField(child=Megawatts(), source="cuts")
    echo_mismatches = ListField(child=CharField())
    signals_time = DateTimeField(source="heard.at", allow_null=True)
    signal_differences = SignalDifferenceSerializer(source="differences", many=True)
    order = GuidanceSerializer(source="guidance", allow_null=True)
    warning_outlook = WarningSerializer(source="prospect", allow_null=True)
    group_inc_target_mw = Megawatts(source="group_inc", allow_null=True)
    group_dec_target_mw = Megawatts(source="group_dec", allow_null=True)
    level1_ack = CharField(source="ack1.status", allow_null=True)
    level1_ack_time = DateTimeField(source="ack1.since", allow_null=True)
    level2_ack = CharField(source="ack2.status", allow_null=True)
    level2_ack_time = DateTimeField(source="ack2.since", allow_null=True)
    points_sent = DictField()

    def computed(self, view: PlantView) -> Json:
        shows_group = view.group and view.sees_group
        return {
            "inc_allocation": view.allocations[Direction.INC],
            "dec_allocation": view.allocations[Direction.DEC],
            "dec_share": view.shares.get(view.row.name),
            "missing": list(dict.fromkeys(view.dec_lacks + view.inc_lacks)),
            "echo_mismatches": [each.point.replace("_kw", "_mw") for each in view.mismatches],
            "group_inc": view.inc.kw if shows_group and view.inc and view.inc.kw else None,
            "group_dec": view.dec.kw if shows_group and view.dec and view.dec.kw else None,
            "ack1": view.acks.get(1),
            "ack2": view.acks.get(2),
            "points_sent": {},
        }

    def to_representation(self, instance: PlantView) -> Json:
        """Fill `points_sent` with those of the area's and the plant's values that its link carries."""
        values, area = super().to_representation(instance), instance.area
        points = {**AreaSerializer(area).data, **values, **dict(links.control_points(area.state))}
        sent = links.POINTS_SENT[instance.link] if instance.pool else ()
        return values | {"points_sent": {name: points[name] for name in sent}}


class EventSerializer(Output):
    time = DateTimeField(source="at")
    state = IntegerField(source="code")
    state_name = CharField(source="state.label")
    reason = CharField()
    computed_state = IntegerField(allow_null=True)
    announced = BooleanField()
    simulated = BooleanField()

    def computed(self, event: Event) -> Json:
        is_staff = gate.is_staff(self.context["viewer"])
        return {"computed_state": event.computed_code if is_staff else None, "announced": bool(event.announced_at)}


class ReplaySerializer(Output):
    at = DateTimeField()
    area = OutlookSerializer()
    plants = PlantSerializer(many=True)
    events = EventSerializer(many=True)


class ReserveSampleSerializer(Output):
    time = DateTimeField(source="at")
    total_mw = Megawatts(source="total_kw", allow_null=True)
    balancing_mw = Megawatts(source="balancing_kw")
    inc_max_mw = Megawatts(source="inc_max_kw")
    dec_max_mw = Megawatts(source="dec_max_kw")


PlantPage = paged(PlantSerializer)
EventPage = paged(EventSerializer)
ReservePage = paged(ReserveSampleSerializer, simulated=BooleanField())
