"""Accounts over HTTP, to read."""

from django import forms
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts import gate
from portal.accounts.models import Customer, Role, Token, User
from portal.web import api
from portal.web.openapi import FLAG, TEXT, TIME, WHOLE, describe, each, many, maybe, one_of, paged, shape

_USER = each(TEXT, "username email") | each(many(TEXT), "customers plants")
_USER |= {"id": WHOLE, "role": one_of(Role.values), "active": FLAG}
_TOKEN = shape(each(many(TEXT), "tables resources"), name=TEXT, read_only=FLAG, expires_at=maybe(TIME))


class Account(APIView):
    @describe("account", "Who you are, and what this token may do", shape(_USER, token=maybe(_TOKEN)))
    def get(self, request: Request) -> Response:
        user, token = gate.signed_in(request.user), request.auth
        return Response(
            _user(user, _names(user.customer_ids)) | {"token": _token(token) if isinstance(token, Token) else None}
        )


class UserFilter(forms.Form):
    role = api.choice(Role.values)


class UserList(api.Listing):
    @describe("users", "Every account, for staff", paged(shape(_USER)), {"role": one_of(Role.values)})
    def get(self, request: Request) -> Response:
        names = dict(gate.visible(gate.staff(request.user), Customer).values_list("pk", "name"))
        rows = User.objects.filter(api.matching(UserFilter(request.query_params), role="role")).order_by("username")
        return self.page(rows, lambda user: _user(user, names))


def _names(ids: list[int]) -> dict[int, str]:
    """A user who is limited to some plants still knows whom it works for."""
    return dict(Customer.objects.filter(pk__in=ids).values_list("pk", "name"))


def _user(user: User, customers: dict[int, str]) -> api.Json:
    return {
        "id": user.pk,
        "username": user.username,
        "email": user.email,
        "role": user.role,
        "active": user.is_active,
        "customers": [customers[pk] for pk in user.customer_ids if pk in customers],
        "plants": user.plants,
    }


def _token(token: Token) -> api.Json:
    return {name: getattr(token, name) for name in _TOKEN["properties"]} | {"expires_at": api.time(token.expires_at)}
