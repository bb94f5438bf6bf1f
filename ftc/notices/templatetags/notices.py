"""The notices on a charge's page, which belongs to an app that cannot import this one."""

from django import template
from django.db.models import Q

from ftc.charges.models import Charge
from ftc.notices import queries
from ftc.notices.models import Subject
from portal.accounts import gate

register = template.Library()


@register.simple_tag
def notices_of(viewer: gate.Viewer, charge: Charge) -> list[Subject]:
    about = Q(charge=charge) | Q(charge__merged_into=charge)
    found = queries.claims(viewer).filter(about), queries.costs(viewer).filter(about, withdrawn=False)
    return [each for rows in found for each in rows.select_related(None)]
