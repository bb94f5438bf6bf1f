"""Claims on the pages of bills, charges and disputes, whose apps cannot import this one."""

from django import template
from django.db.models import QuerySet

from ftc.charges.models import Charge
from ftc.claims import queries
from ftc.claims.models import OPEN, Claim, File, State
from portal.accounts.models import User
from portal.records.models import Invoice

register = template.Library()
_LETTERS = {"pdf": "Letter (PDF)", "docx": "Letter to edit (Word)", "zip": "Evidence (ZIP)"}


@register.simple_tag
def claims_on(user: User, subject: Invoice | Charge) -> QuerySet[Claim]:
    if isinstance(subject, Charge):
        return queries.claims(user).filter(charge=subject).exclude(state=State.WITHDRAWN)
    return queries.in_month(user, subject.customer_id, subject.plant, subject.month)


@register.simple_tag
def open_claims(user: User) -> int:
    return queries.claims(user).filter(state__in=OPEN).count()


@register.filter
def letter_name(file: File) -> str:
    return _LETTERS[file.name.rpartition(".")[2]]
