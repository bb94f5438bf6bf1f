import pytest

from tests.support import make, notices
from tests.support.portal import store


@pytest.fixture
def plants(people, monkeypatch):
    """RIDGE and KNOLL are Ridge Wind's, and VALE is Vale Power's. It is 00:10 on June 11."""
    store(make.resource(), make.resource("KNOLL"), make.resource("VALE", "Vale Power"))
    notices.travel(monkeypatch, people, "2025-06-11 00:10")
