import pytest

from portal.accounts.models import User


@pytest.fixture
def staff(db):
    return User.objects.create(username="clerk", role="staff")
