"""The months' totals on the list of bills, which belongs to an app that cannot import this one."""

from django import template

from ftc.invoices import totals

register = template.Library()
register.simple_tag(totals.listing, name="month_totals")
