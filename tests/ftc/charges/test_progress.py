"""A charge whose orders are not over, or that sets no level."""

import pytest
from django.utils import timezone

from tests.support import make, portal, wind


@pytest.mark.parametrize(
    ("now", "label", "missing"),
    [("13:05", "No level in force", 0), ("13:21", "Complied", 0), ("13:26", "Readings missing", 5)],
)
def test_a_minute_that_is_still_to_come_is_not_missing(people, monkeypatch, now, label, missing):
    meter = make.readings(("13:00", min(now, "13:20"), 40))
    portal.assess(make.resource(), make.order("L1", "13:00", ("13:00", "14:00", 50)), meter=meter)
    monkeypatch.setattr(timezone, "now", lambda: make.at(now))
    client, pk = people.owner.client, portal.standing()[0].pk
    assert client.get("/charges/").context["totals"].missing_minutes == missing
    assert client.get("/charges/?status=incomplete").context["totals"].count == bool(missing)
    page = client.get(f"/charges/{pk}/").text
    assert (f">{label}</span>" in page, page.count(">missing</td>")) == (True, missing)


def test_an_exempt_curtailment_shows_no_window(people):
    cut = make.curtailment("C1", "13:05", ("13:05", "14:00", 70), tag_id=wind.schedule().tag_id, cause="ocbr")
    portal.assess(make.resource(), wind.schedule(), cut)
    assert "Never enforced" in people.owner.client.get(f"/charges/{portal.standing()[0].pk}/").text
