"""The API's view of a claim."""

from rest_framework.serializers import CharField, DateField, IntegerField

from ftc.claims.models import Claim, Kind, State
from portal.billing import money
from portal.web.serializers import Choice, Exact, Json, Month, Output, TextOrNull, paged


class ClaimDeadlineSerializer(Output):
    what = CharField()
    due_date = DateField()
    basis = CharField(source="source")


class CustomerClaimSerializer(Output):
    id = IntegerField(source="pk")
    number = CharField()
    kind = Choice(Kind)
    state = Choice(State)
    customer = CharField(source="customer.name")
    resource = TextOrNull(source="plant")
    month = Month()
    charge_id = IntegerField(allow_null=True)
    sent_date = DateField(allow_null=True)
    reference = TextOrNull()
    claimed = Exact(allow_null=True)
    recovered = Exact()
    deadlines = ClaimDeadlineSerializer(many=True)

    def computed(self, claim: Claim, /) -> Json:
        return {"claimed": claim.cents and money.amount(claim.cents), "recovered": money.amount(claim.recovered_cents)}


CustomerClaimPage = paged(CustomerClaimSerializer)
