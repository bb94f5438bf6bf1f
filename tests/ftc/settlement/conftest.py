import pytest

from portal.records import operations
from tests.support import make
from tests.support.portal import run_jobs


@pytest.fixture
def settle(db):
    """Store datasets, and do the resulting jobs."""

    def store(*datasets, now=make.NOW, **flags):
        for each in datasets:
            operations.store(each, "a test", now, **flags)
            run_jobs()

    return store
