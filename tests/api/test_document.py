"""docs/openapi.yaml is the API's contract."""

import json
import os
from copy import deepcopy

import pytest
import yaml
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema

from portal.site.api_index import document
from tests.support.cases import ROOT
from tests.support.openapi import breaks, resolved

FILE = ROOT / "docs" / "openapi.yaml"
UPDATE = "UPDATE_OPENAPI=1 ./test tests/api/test_document.py"
CHARGES = "/api/v1/charges/"


@pytest.fixture(scope="module")
def current():
    return json.loads(json.dumps(document()))


def test_the_committed_document_is_the_apis_own(current):
    committed = yaml.load(FILE.read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    broken = list(breaks(committed, current))
    assert not broken, "These changes would break clients. Keep the old form beside the new:\n" + "\n".join(broken)
    if os.environ.get("UPDATE_OPENAPI"):
        validate_schema(current)
        FILE.write_text(yaml.safe_dump(current, sort_keys=False, default_flow_style=None, width=120))
    elif committed != current:
        changed = [path for path, methods in current["paths"].items() if committed["paths"].get(path) != methods]
        pytest.fail(f"The API has changed, and nothing breaks. Run `{UPDATE}` and commit it. See {changed}")


def keys(operation):
    return operation["responses"]["200"]["content"]["application/json"]["schema"]["properties"]["results"]["items"]


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (lambda route: route.pop("get"), f"GET {CHARGES} is gone"),
        (lambda route: route["get"]["parameters"].pop(0), "parameter customer is gone"),
        (lambda route: route["get"]["parameters"][0].update(required=True), "customer is now required"),
        (lambda route: route["get"]["parameters"][-1]["schema"]["enum"].remove("waived"), "status has lost waived"),
        (lambda route: keys(route["get"])["properties"].pop("charge"), "results charge is gone"),
        (lambda route: keys(route["get"])["properties"]["id"].update(type=["integer", "null"]), "id has another type"),
        (lambda route: keys(route["get"])["required"].remove("id"), "id is now optional"),
        (lambda route: keys(route["get"])["properties"].update(more={"type": "string"}), None),
        (lambda route: route["get"]["parameters"].append({"name": "more", "schema": {}}), None),
        (lambda route: route.update(post=route["get"]), None),
    ],
)
def test_a_breaking_change_is_told_from_an_addition(current, change, told):
    current = current | {"paths": {CHARGES: current["paths"][CHARGES]}}
    changed = resolved(current)
    change(changed["paths"][CHARGES])
    assert [each.endswith(told) for each in breaks(current, changed)] == ([True] if told else [])


def test_a_change_behind_a_reference_is_told_too(current):
    changed = deepcopy(current)
    del changed["components"]["schemas"]["Token"]["properties"]["name"]
    assert list(breaks(current, changed)) == ["GET /api/v1/account/ 200 application/json token name is gone"]


def test_the_generator_has_no_complaint():
    """It would complain of two serializers with one name, and then describe both as the first."""
    GENERATOR_STATS.reset()
    document()
    assert not GENERATOR_STATS
