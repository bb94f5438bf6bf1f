"""Stored records over HTTP."""

from datetime import timedelta
from typing import Any

from django import forms
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from portal.accounts import gate
from portal.accounts.models import Customer
from portal.core import clock, facts
from portal.core.parameters import ALWAYS
from portal.core.tariff import PARAMETERS
from portal.core.units import mw_json
from portal.records import queries, tenures
from portal.records.models import Order, Resource
from portal.web.api import Listing, check, choice, matching, time
from portal.web.forms import DayField, DayRangeForm
from portal.web.openapi import (
    DAY,
    DAYS,
    DECIMAL,
    FLAG,
    TEXT,
    TIME,
    WHOLE,
    describe,
    each,
    many,
    maybe,
    one_of,
    paged,
    shape,
)

SOURCES = [*facts.MeterSource, facts.TARGETS]
RESOURCE = shape(
    each(TEXT, "resource customer kind"),
    each(maybe(TEXT), "link group"),
    each(maybe(DECIMAL), "capacity_mw inc_allocation_mw dec_allocation_mw"),
    simulated=FLAG,
    held_from=maybe(TIME),
    held_until=maybe(TIME),
)
ORDER = shape(
    each(TEXT, "order_id resource kind channel cause tag_id issuer"),
    issued_at=TIME,
    approved_at=maybe(TIME),
    steps=many(shape(start=TIME, stop=maybe(TIME), mw=DECIMAL)),
)


class ResourceFilter(forms.Form):
    customer = forms.CharField(required=False)
    kind = choice(facts.ResourceKind)


class OrderFilter(DayRangeForm):
    resource = forms.CharField(required=False)
    kind = choice(facts.OrderKind)
    channel = choice(facts.Channel)


class ReadingFilter(forms.Form):
    resource = forms.CharField()
    day = DayField()
    source = forms.ChoiceField(required=False, choices=[(str(name), str(name)) for name in SOURCES])


class CustomerList(Listing):
    @describe("customers", "The customers that you may see", paged(shape(id=WHOLE, customer=TEXT, simulated=FLAG)))
    def get(self, request: Request) -> Response:
        rows = gate.visible(request.user, Customer).order_by("name")
        return self.page(rows, lambda row: {"id": row.pk, "customer": row.name, "simulated": row.simulated})


class ResourceList(GenericAPIView[Resource]):
    @describe("resources", "Plants and loads", paged(RESOURCE), {"customer": TEXT, "kind": one_of(facts.ResourceKind)})
    def get(self, request: Request) -> Response:
        given = matching(ResourceFilter(request.query_params), customer="customer__name", kind="kind")
        rows = gate.visible(request.user, Resource).filter(given).select_related("customer").order_by("name", "pk")
        return self.get_paginated_response([_resource(row) for row in self.paginate_queryset(rows) or ()])


class OrderList(GenericAPIView[Order]):
    @describe(
        "orders",
        "Dispatch orders, newest first",
        paged(ORDER),
        DAYS | {"resource": TEXT, "kind": one_of(facts.OrderKind), "channel": one_of(facts.Channel)},
    )
    def get(self, request: Request) -> Response:
        check(form := OrderFilter(request.query_params))
        rows = gate.visible(request.user, Order).filter(form.within("start_at")).select_related("resource")
        rows = rows.filter(matching(form, resource="resource__name", kind="kind", channel="channel"))
        page = self.paginate_queryset(rows.order_by("-start_at", "pk")) or ()
        return self.get_paginated_response([_order(row.fact(row.resource.name)) for row in page])


class ReadingList(GenericAPIView[Any]):
    @describe(
        "readings",
        "One resource's readings or dispatch targets on a Pacific day",
        paged(shape(start=TIME, seconds=WHOLE, mw=DECIMAL)),
        {"resource": TEXT, "day": DAY, "source": one_of(SOURCES)},
        needs=["resource", "day"],
    )
    def get(self, request: Request) -> Response:
        check(form := ReadingFilter(request.query_params))
        given = form.cleaned_data
        resource = tenures.named(request.user, given["resource"], clock.pacific_midnight(given["day"]))
        start, stop = (clock.pacific_midnight(given["day"] + timedelta(days=n)) for n in (0, 1))
        rows: Any = queries.readings(resource, start, stop, given["source"] or queries.BPA).rows()
        page = self.paginate_queryset(rows) or ()
        return self.get_paginated_response(
            [{"start": clock.iso(clock.at_second(a)), "seconds": b - a, "mw": mw_json(kw)} for a, b, kw in page]
        )


class TariffList(GenericAPIView[Any]):
    @describe(
        "tariff", "Each parameter's dated values", paged(shape(each(TEXT, "parameter value source"), start=maybe(TIME)))
    )
    def get(self, request: Request) -> Response:
        always = clock.pacific_midnight(ALWAYS)
        rows: Any = [
            {
                "parameter": v.parameter,
                "start": None if v.start == always else clock.iso(v.start),
                "value": v.value,
                "source": v.source,
            }
            for v in queries.tariff().values(PARAMETERS.values())
        ]
        return self.get_paginated_response(self.paginate_queryset(rows))


def _resource(row: Resource) -> dict[str, Any]:
    return {
        "resource": row.name,
        "customer": row.customer.name,
        "kind": row.kind,
        "link": row.link or None,
        "group": row.group or None,
        "capacity_mw": mw_json(row.capacity_kw),
        "inc_allocation_mw": mw_json(row.inc_allocation_kw),
        "dec_allocation_mw": mw_json(row.dec_allocation_kw),
        "held_from": time(row.held_from),
        "held_until": time(row.held_until),
        "simulated": row.customer.simulated,
    }


def _order(order: facts.Order) -> dict[str, Any]:
    steps = [
        {"start": clock.iso(s.start), "stop": s.stop and clock.iso(s.stop), "mw": mw_json(s.kw)} for s in order.steps
    ]
    times = {"issued_at": clock.iso(order.issued_at), "approved_at": order.approved_at and clock.iso(order.approved_at)}
    return {name: getattr(order, name) for name in ORDER["properties"]} | times | {"steps": steps}
