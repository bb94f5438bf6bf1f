from django import template

from portal.signin import approvers

register = template.Library()
register.simple_tag(approvers.objection, name="approval_objection")
