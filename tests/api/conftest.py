import re
from functools import cache

import pytest

from portal.site.api_index import document
from tests.support.openapi import conforms


@cache
def operations():
    paths = document()["paths"]
    return {re.sub(r"\{\w+\}", "[^/]+", path): methods["get"] for path, methods in paths.items() if "get" in methods}


@pytest.fixture
def get(people):
    """A route's answer, which must be a 200 with just the keys that the document gives."""

    def answer(route, person="owner", **query):
        response = getattr(people, person).api.get(url := f"/api/v1/{route}", query)
        assert response.status_code == 200, response.text
        conforms(response.json(), next(each for path, each in operations().items() if re.fullmatch(path, url)))
        return response.json()

    return answer
