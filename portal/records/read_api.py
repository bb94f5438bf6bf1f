"""Stored records over HTTP."""

from datetime import timedelta

import numpy as np
from django import forms
from rest_framework.request import Request
from rest_framework.response import Response

from portal.accounts import gate
from portal.accounts.models import Customer
from portal.core import clock, facts
from portal.core.tariff import PARAMETERS
from portal.records import queries, spans, tenures
from portal.records.models import Order, Resource
from portal.records.serializers import CustomerPage, OrderPage, ReadingPage, ResourcePage, TariffPage
from portal.web.api import Listing, check, checked, choice, matching
from portal.web.forms import DayField, DayRangeForm
from portal.web.schema import describe

SOURCES = [*facts.MeterSource, facts.TARGETS]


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
    source = choice(SOURCES)


class CustomerList(Listing):
    @describe("customers", "The customers that you may see", CustomerPage)
    def get(self, request: Request) -> Response:
        return self.respond(CustomerPage, gate.visible(request.user, Customer).order_by("name"))


class ResourceList(Listing):
    @describe("resources", "Plants and loads", ResourcePage, ResourceFilter)
    def get(self, request: Request) -> Response:
        given = matching(ResourceFilter(request.query_params), customer="customer__name", kind="kind")
        rows = gate.visible(request.user, Resource).filter(given).select_related("customer").order_by("name", "pk")
        return self.respond(ResourcePage, rows)


class OrderList(Listing):
    @describe("orders", "Dispatch orders, newest first", OrderPage, OrderFilter)
    def get(self, request: Request) -> Response:
        check(form := OrderFilter(request.query_params))
        rows = gate.visible(request.user, Order).filter(form.within("start_at")).select_related("resource")
        rows = rows.filter(matching(form, resource="resource__name", kind="kind", channel="channel"))
        return self.respond(
            OrderPage, rows.order_by("-start_at", "pk"), lambda page: [row.fact(row.resource.name) for row in page]
        )


class ReadingList(Listing):
    @describe("readings", "One resource's readings or dispatch targets on a Pacific day", ReadingPage, ReadingFilter)
    def get(self, request: Request) -> Response:
        given = checked(ReadingFilter(request.query_params))
        start, stop = (clock.pacific_midnight(given["day"] + timedelta(days=n)) for n in (0, 1))
        resource = tenures.named(request.user, given["resource"], start)
        stored = queries.sourced_readings(resource, start, stop, given["source"] or queries.BPA)
        return self.respond(
            ReadingPage, range(len(stored.series)), lambda page: spans.traced(stored.take(np.array(page, int)))
        )


class TariffList(Listing):
    @describe("tariff", "Each parameter's dated values", TariffPage)
    def get(self, request: Request) -> Response:
        return self.respond(TariffPage, list(queries.tariff().values(PARAMETERS.values())))
