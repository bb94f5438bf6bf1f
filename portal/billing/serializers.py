"""What the API of every kind of charge shares."""

from typing import Any

from rest_framework.serializers import BooleanField, CharField, IntegerField, ListField

from portal.billing import money
from portal.web.serializers import Exact, Json, Output


class Dollars(Exact):
    """Whole cents, given as dollars."""

    def to_representation(self, value: Any) -> str:
        return str(money.amount(value))


class AttachmentSerializer(Output):
    id = IntegerField()
    name = CharField()
    sha256 = CharField()


class InputChangeSerializer(Output):
    what = CharField()
    was = CharField()
    became = CharField()


class ChangesSerializer(Output):
    """What differs from the versions that were billed. `more` is true if only some of it is listed."""

    # A kind of charge names its subclass in `changes_serializer`. It is given the context of the kind's panel.
    inputs = InputChangeSerializer(many=True)
    minutes: Any = ListField(max_length=0)
    more = BooleanField()

    def computed(self, panel: Json) -> Json:
        return {"inputs": [], "minutes": [], "more": False}
