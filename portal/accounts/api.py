"""Accounts over HTTP, to read."""

from django import forms
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts import gate
from portal.accounts.models import Customer, Role, Token, User
from portal.accounts.serializers import AccountSerializer, UserPage
from portal.web import api
from portal.web.schema import describe
from portal.web.serializers import Extended


class Account(APIView):
    @describe("account", "Who you are, and what this token may do", AccountSerializer)
    def get(self, request: Request) -> Response:
        user, token = gate.signed_in(request.user), request.auth if isinstance(request.auth, Token) else None
        # This bypasses the gate, because a user who is limited to some plants may still see whom they work for.
        names = dict(Customer.objects.filter(pk__in=user.customer_ids).values_list("pk", "name"))
        return api.respond(request, AccountSerializer, Extended(_with_customers(user, names), token=token))


class UserFilter(forms.Form):
    role = api.choice(Role.values)


class UserList(api.Listing):
    @describe("users", "Every account, for staff and administrators", UserPage, UserFilter)
    def get(self, request: Request) -> Response:
        names = dict(gate.visible(gate.staff(request.user), Customer).values_list("pk", "name"))
        rows = User.objects.filter(api.matching(UserFilter(request.query_params), role="role")).order_by("username")
        return self.respond(UserPage, rows, lambda page: [_with_customers(user, names) for user in page])


def _with_customers(user: User, names: dict[int, str]) -> Extended:
    return Extended(user, customer_names=[names[pk] for pk in user.customer_ids if pk in names])
