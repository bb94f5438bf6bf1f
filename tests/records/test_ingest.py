import pytest

from portal.files import limits
from portal.records import queries
from portal.records.models import Import, Resource
from tests.support import make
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
        {"file": "meter", "row": 2, "column": "mw", "cause": '"NaN" is not a number'}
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
    assert people.feed.api.post(URL, "a=b", "application/xml").status_code == 415
    monkeypatch.setattr(limits, "POST_BYTES", 10)
    assert people.feed.api.post(URL, ROWS, "application/json").status_code == 413


def test_only_a_feeds_token_can_post(people, client):
    callers = [people.owner.api, people.staff.api, people.feed.client, client]
    assert [each.post(URL, ROWS, "application/json").status_code for each in callers] == [403, 403, 401, 401]
    assert not stored()
