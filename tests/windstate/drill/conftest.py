from datetime import timedelta

import pytest

from tests.windstate.advisor.conftest import area  # noqa: F401
from windstate.drill.models import Drill


@pytest.fixture
def room(area):  # noqa: F811
    """The Advisor's world, with ways to start a drill and to move to a time on its clock."""

    def start(person, hour="limit", when="", customer=None, status=302):
        chosen = {"customer": customer or person.user.customer_id, "hour": hour, "start": when}
        response = person.client.post("/advisor/drills/", chosen)
        assert response.status_code == status, response.text
        return Drill.objects.latest("pk") if status == 302 else response

    def reach(minutes):
        """Do what a worker would, at that many minutes and seconds past the hour on the drill's clock."""
        drill = Drill.objects.latest("pk")
        minute, second = map(int, minutes.split(":"))
        area.at(drill.opens_at.replace(minute=0) + timedelta(minutes=minute, seconds=second) - drill.offset)

    area.start, area.reach = start, reach
    return area
