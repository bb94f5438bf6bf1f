import csv
import json

import jsonschema
import pytest

from portal.accounts.models import Token
from portal.files import limits
from portal.records import queries
from portal.records.models import Import, Resource
from portal.site.api_index import document
from tests.support import make
from tests.support.cases import ROOT
from tests.support.files import workbook, zipped
from tests.support.openapi import closed, resolved
from tests.support.portal import store

URL = "/api/v1/ingest/meter/"
ROWS = [{"resource": "RIDGE", "start": "2025-06-10T13:00:00-07:00", "mw": 100.0005, "seconds": 60}]


@pytest.fixture(autouse=True)
def ridge(db):
    store(make.resource())


def stored():
    return queries.readings(Resource.objects.get(), make.at("00:00"), make.at("23:00"))


def test_a_feed_posts_json_and_a_retry_is_harmless(people):
    answers = [people.feed.api.post(URL, ROWS, "application/json").json() for _ in range(2)]
    assert [(answer["added"], answer["unchanged"]) for answer in answers] == [(1, 0), (0, 1)]
    assert stored() == make.readings(("13:00", "13:01", 100.001))
    assert Import.objects.filter(source="feed feed").count() == 1


def test_a_feed_posts_csv(people):
    people.feed.api.post(URL, "resource,start,mw\nRIDGE,2025-06-10 13:00,5", "text/csv; charset=utf-8")
    assert stored() == make.readings(("13:00", "13:01", 5))


def test_one_bad_row_refuses_the_whole_post(people):
    response = people.feed.api.post(URL, [*ROWS, ROWS[0] | {"mw": float("nan")}], "application/json")
    assert response.status_code == 400
    assert response.json()["problems"] == [
        {"file": "meter", "row": 2, "column": "mw", "cause": "a value must be text, a number, true, false or null"}
    ]
    assert not stored()


@pytest.mark.parametrize(
    "body",
    [
        "",
        "{",
        "{}",
        "[1]",
        "[{}]",
        '[{"mw": [1]}]',
        '[{"\\ud800": {}}]',
        "[" * 100_000,
        b"\xff\xfe\xfd",
        "[1e99999999999999999999]",
    ],
    ids=lambda body: ascii(body[:20]),
)
def test_a_malformed_body_is_a_400(people, body):
    assert (
        people.feed.api.generic("POST", URL, body, "application/json", CONTENT_TYPE="application/json").status_code
        == 400
    )


def test_other_refusals_have_their_own_status(people, monkeypatch):
    assert people.feed.api.post("/api/v1/ingest/nope/", ROWS, "application/json").status_code == 404
    assert people.feed.api.post(URL, "a=b", "application/pdf").status_code == 415
    monkeypatch.setattr(limits, "POST_BYTES", 10)
    assert people.feed.api.post(URL, ROWS, "application/json").status_code == 413


def test_only_a_feeds_token_can_post(people, client):
    callers = [people.owner.api, people.staff.api, people.feed.client, client]
    assert [each.post(URL, ROWS, "application/json").status_code for each in callers] == [403, 403, 401, 401]
    assert not stored()


@pytest.mark.parametrize(
    ("query", "body"),
    [
        ("resource=RIDGE&unit=kWh&stamp=end&timezone=UTC", "Time,Out\n2025-06-10 20:01,100\n2025-06-10 20:02,100"),
        ("timezone=Etc/GMT+8&dates=dmy&decimal=comma", "Time;RIDGE\n10/06/2025 12:00;6,000\n10/06/2025 12:01;6"),
        ("resource=RIDGE&column=net&map=start=At", "At,Gross,Net\n2025-06-10 13:00,9,6\n2025-06-10 13:01,9,6"),
    ],
)
def test_a_post_takes_the_readers_options(people, query, body):
    assert people.feed.api.post(f"{URL}?{query}", body, "text/csv").status_code == 200
    assert stored() == make.readings(("13:00", "13:02", 6))


@pytest.mark.parametrize("query", ["timzone=UTC", "timezone=Mars", "unit=GW", "node=A", "map=start", "hours=%00"])
def test_an_option_that_is_wrong_or_unknown_is_refused(people, query):
    assert (people.feed.api.post(f"{URL}?{query}", ROWS, "application/json").status_code, len(stored())) == (400, 0)


def test_advice_names_the_query(people):
    refused = people.feed.api.post(URL, "Time;RIDGE\n10/06/2025 12:00;6", "text/csv")
    assert refused.json()["detail"].endswith("Give ?dates=dmy or mdy")


def test_a_workbook_or_a_zip_is_posted_within_the_tokens_scope_and_the_limit(people, monkeypatch):
    store(make.resource("VALE"))
    book = workbook({name: [["Time", "MW"], ["2025-06-10 13:00", 5]] for name in ("RIDGE", "VALE")})
    Token.objects.update(resources=["RIDGE"])
    assert people.feed.api.post(URL, book, "application/vnd.ms-excel").status_code == 403
    Token.objects.update(resources=[])
    assert people.feed.api.post(URL, zipped({"a.xlsx": book}), "application/zip").json()["added"] == 2
    monkeypatch.setattr(limits, "UNPACKED_POST_BYTES", len(book) + 100)
    assert people.feed.api.post(URL, zipped({"a.xlsx": book}), "application/zip").status_code == 413


def test_every_cases_rows_fit_their_tables_documented_shape():
    paths = resolved(document())["paths"]
    for file in sorted(ROOT.glob("tests/cases/*/*/*.csv")):
        with file.open() as text:
            row = {name: cell or None for name, cell in next(csv.DictReader(text)).items()}
        typed = row.keys() & {"seconds", "miso_realtime", "state", "limit"}
        row |= {name: json.loads(row[name].lower()) for name in typed if row[name]}
        body = paths[f"/api/v1/ingest/{file.stem}/"]["post"]["requestBody"]
        shape = body["content"]["application/json"]["schema"]["items"]
        assert jsonschema.Draft202012Validator(closed(shape)).is_valid(row), (file, row)
