from datetime import timedelta

import pytest
from django.utils import timezone


@pytest.fixture(autouse=True)
def later(monkeypatch):
    """Stops the clock, and moves it on when called."""
    now = [timezone.now()]
    monkeypatch.setattr(timezone, "now", lambda: now[0])

    def move(**span):
        now[0] += timedelta(**span)

    return move


@pytest.fixture
def production(settings):
    settings.STAFF_NEED_SECOND_FACTOR = True
