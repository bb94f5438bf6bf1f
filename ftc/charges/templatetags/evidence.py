from django import template

from portal.core import units

register = template.Library()
register.filter("percent", units.percent)
