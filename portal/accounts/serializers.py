"""Accounts, as the API gives them."""

from rest_framework.serializers import (
    BooleanField,
    CharField,
    DateTimeField,
    IntegerField,
    ListField,
)

from portal.accounts import installation
from portal.accounts.models import Role
from portal.web.serializers import Choice, Output, paged


class EstimateField(BooleanField):
    def __init__(self) -> None:
        super().__init__(help_text="True in a customer's own copy, whose charges are never issued.")

    def get_attribute(self, instance: object) -> bool:
        return installation.is_own()


class UserSerializer(Output):
    id = IntegerField()
    username = CharField()
    email = CharField()
    role = Choice(Role.values)
    active = BooleanField(source="is_active")
    customers = ListField(child=CharField(), source="customer_names")
    plants = ListField(child=CharField())


class TokenSerializer(Output):
    tables = ListField(child=CharField())
    resources = ListField(child=CharField())
    name = CharField()
    read_only = BooleanField()  # type: ignore[assignment]
    expires_at = DateTimeField(allow_null=True)


class AccountSerializer(UserSerializer):
    token = TokenSerializer(allow_null=True)


UserPage = paged(UserSerializer)
