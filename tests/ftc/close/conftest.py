from decimal import Decimal

import pytest


@pytest.fixture(autouse=True)
def _one_person_is_enough(settings):
    settings.SECOND_APPROVER_ABOVE = Decimal(100_000)
