from django import template

from ftc.charges import progress

register = template.Library()
register.filter("progress", progress.of)
