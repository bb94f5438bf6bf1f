import pytest

from portal.notify.callouts import operations
from portal.notify.callouts.models import Alert, Cause
from portal.records import operations as records
from portal.records.models import Resource
from tests.support import make
from tests.support.callouts import turn


@pytest.fixture
def alerted(people):
    """RIDGE's alert, of which the teammate has been called."""
    records.store(make.dataset(make.resource(), make.resource("PEAK")), "a test", make.NOW)
    turn(people.teammate.user)
    ridge = Resource.objects.get(name="RIDGE")
    alert = Alert(customer=ridge.customer, resource=ridge, cause=Cause.ORDER, key="test", text="RIDGE: <b>limited</b>")
    operations.raise_alerts([alert], make.NOW)
    return alert
