"""The months' totals on the list of bills, which belongs to an app that cannot import this one."""

from typing import Any

from django import template
from django.core.paginator import Page, Paginator
from django.db.models import Q
from django.http import HttpRequest

from ftc.charges.bills import BillFilter
from ftc.invoices import queries

register = template.Library()
PAGE_SIZE = 6


@register.simple_tag
def month_totals(request: HttpRequest, form: BillFilter) -> Page[Any]:
    """Return a page of the totals for the customer and the resource that the filter names."""
    rows, chosen = queries.invoices(request.user), form.cleaned_data
    if chosen.get("customer"):
        rows = rows.filter(customer__name=chosen["customer"])
    if name := chosen.get("resource"):
        rows = rows.filter(Q(plant=name) | Q(plant="", customer__resources__name=name)).distinct()
    page: Page[Any] = Paginator(rows if form.is_valid() else rows.none(), PAGE_SIZE).get_page(request.GET.get("totals"))
    page.object_list = queries.listed(request.user, page.object_list)
    return page
