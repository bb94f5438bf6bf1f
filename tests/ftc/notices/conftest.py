from functools import partial

import pytest

from tests.support import notices


@pytest.fixture(autouse=True)
def travel(monkeypatch, request):
    """Tests with people start on July 1, 2025, and can move the clock."""
    if "people" not in request.fixturenames:
        return None
    move = partial(notices.travel, monkeypatch, request.getfixturevalue("people"))
    move("2025-07-01 12:00")
    return move
