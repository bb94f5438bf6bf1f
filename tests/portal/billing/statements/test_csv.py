import codecs

from portal.accounts.models import Customer
from portal.billing.statements.models import Statement
from tests.support import billing
from tests.support.portal import issue


def test_the_pages_csv_is_marked_as_utf_8_for_excel_and_the_apis_is_not(people):
    billing.charge()
    Customer.objects.filter(pk=people.owner.user.customer_id).update(name="Cañón Wind")
    issue(people.staff.user)
    pk = Statement.objects.get().pk
    plain = people.owner.api.get(f"/api/v1/statements/{pk}/file/?format=csv").content
    assert (plain.startswith(b"statement,"), "Cañón Wind" in plain.decode()) == (True, True)
    assert people.owner.client.get(f"/statements/{pk}/download.csv").content == codecs.BOM_UTF8 + plain
