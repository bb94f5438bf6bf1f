from django.db import connection
from django.test.utils import CaptureQueriesContext

from portal.accounts.models import User
from tests.support.signin import invite


def test_staff_find_users_and_the_list_costs_no_query_each(people):
    def listed(words=""):
        with CaptureQueriesContext(connection) as queries:
            page = people.staff.client.get("/data/users/", {"find": words})
        return [each.user.username for each in page.context["list"].page], len(queries)

    _, cost = listed()
    invite(people.staff)
    assert [listed(words) for words in ("vale", "NEW@", "\0%")] == [(["outsider"], cost), (["new"], cost), ([], cost)]
    assert listed()[1] == cost


def test_a_user_who_moves_to_another_customer_stops_being_an_agent_and_gains_no_plant(people):
    owner, vale = people.owner.user, people.outsider.user.customer_id
    User.objects.filter(pk=owner.pk).update(agent_for=[vale], plants=["RIDGE"])
    assert f"/data/users/{owner.pk}/access/" in people.staff.client.get("/data/users/").text
    for customer, agent_for in ((owner.customer_id, [vale]), (vale, [])):
        people.staff.client.post(f"/data/users/{owner.pk}/", {"role": "operator", "customer": customer})
        assert User.objects.values_list("agent_for", "plants").get(pk=owner.pk) == (agent_for, ["RIDGE"])


def test_staff_cannot_reset_themselves_and_text_that_cannot_be_stored_is_no_crash(people):
    odd = {"username": "a\0", "password": "\0", "email": "\0", "next": "/\r\nX: 1", "why": "\0", "end": "9" * 5000}
    assert people.staff.client.post(f"/data/users/{people.staff.user.pk}/", {"factor": ""}).status_code == 400
    paths = ["/sign-in/", "/sign-in/forgotten/", "/welcome/?key=%00", "/account/sessions/", "/data/users/"]
    assert [people.staff.client.post(path, odd).status_code for path in paths] == [200, 400, 410, 302, 400]
    assert people.staff.client.post(f"/data/users/{people.owner.user.pk}/", odd | {"link": ""}).status_code == 302
    form = odd | {"username": "owner", "password": people.owner.password}
    assert people.owner.client.post("/sign-in/", form).url == "/"
