import re
from functools import cache

import pytest
from rest_framework import fields

from portal.site.api_index import document
from tests.support.openapi import conforms, resolved


@cache
def operations():
    paths = resolved(document())["paths"]
    return {re.sub(r"\{\w+\}", "[^/]+", path): methods["get"] for path, methods in paths.items() if "get" in methods}


@pytest.fixture(autouse=True)
def strict_sources(monkeypatch):
    """DRF gives null for a nullable field whose source is misspelt. Here only a None along the way may do that."""
    lenient = fields.get_attribute

    def get_attribute(instance, names):
        try:
            return lenient(instance, names)
        except AttributeError as error:
            if error.obj is not None:
                pytest.fail(str(error))
            raise

    monkeypatch.setattr(fields, "get_attribute", get_attribute)


@pytest.fixture
def get(people):
    """A route's answer, which must be a 200 with just the keys that the document gives."""

    def answer(route, person="owner", **query):
        response = getattr(people, person).api.get(url := f"/api/v1/{route}", query)
        assert response.status_code == 200, response.text
        conforms(response.json(), next(each for path, each in operations().items() if re.fullmatch(path, url)))
        return response.json()

    return answer
