"""A customer's own copy and the grid operator's."""

import pytest
from django.core.management import CommandError, call_command

from portal.accounts import gate, installation, operations
from portal.accounts.models import Customer, Side
from tests.support import make


def test_a_portal_that_got_accounts_without_a_set_up_is_the_operators(empty_portal):
    assert installation.side() is None
    operations.add_user("sam", "staff", None, make.NOW)
    assert installation.side() == Side.OPERATOR


def test_an_administrator_sees_every_customer_and_an_analyst_one(own):
    Customer.objects.create(name="Vale Power")
    assert gate.visible(own.admin.user, Customer).count() == 2
    assert [each.name for each in gate.visible(own.owner.user, Customer)] == ["Ridge Wind LLC"]
    assert own.admin.client.get("/data/users/").status_code == 200
    assert own.owner.client.get("/data/users/").status_code == 404


def test_an_own_copy_has_no_bpa_staff(own):
    assert b"BPA staff" not in own.admin.client.get("/data/users/").content
    with pytest.raises(CommandError, match="has no role 'staff'"):
        call_command("adduser", "sam", "--role", "staff")


def test_the_operators_portal_has_no_administrators(people):
    with pytest.raises(CommandError, match="has no role 'admin'"):
        call_command("adduser", "ada", "--role", "admin")
