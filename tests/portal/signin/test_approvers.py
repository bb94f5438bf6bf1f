import io
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from ftc.notices import claims
from portal.accounts.models import User
from portal.billing.disputes import decisions
from portal.billing.statements.operations import RefusedError
from portal.compat import settlement_approvals as approvals
from portal.core import clock
from portal.signin import approvers
from tests.support import billing, make
from tests.support.signin import enrol, invite


def person(name):
    client, user = Client(), User.objects.get(username=name)
    client.force_login(user)
    return SimpleNamespace(user=user, client=client, page=f"/data/users/{user.pk}/")


def apart(one, other):
    users = [User.objects.get(username=name) for name in (one, other)]
    (answer,) = {not approvers.objection(*users), not approvers.objection(*reversed(users))}
    return answer


@pytest.mark.parametrize(
    ("form", "still"),
    [
        ({"reset": ""}, False),
        ({"factor": ""}, False),
        ({"role": "staff", "is_active": "on", "email": "mine@example.test"}, False),
        ({"link": ""}, True),
        ({"sign-out": ""}, True),
    ],
)
def test_a_colleague_stops_counting_once_one_could_sign_in_as_them(people, form, still):
    billing.second_staff()
    second = person("second")
    enrol(second.client)
    assert (apart("staff", "second"), apart("staff", "staff")) == (True, False)
    people.staff.client.post(second.page, form)
    assert apart("staff", "second") == still


def test_no_chain_of_accounts_makes_one_person_two(people):
    billing.second_staff()
    invite(people.staff, "child")
    invite(people.staff, "sibling")
    invite(person("child"), "grandchild")
    people.staff.client.post(person("owner").page, {"role": "staff", "is_active": "on", "email": "owner@example.test"})
    person("grandchild").client.post("/account/", {"email": "own@example.test"})
    for name in ("child", "grandchild", "owner"):
        assert [apart(name, other) for other in ("staff", "sibling", "second")] == [False, False, True]


def test_only_a_second_person_or_the_command_line_can_vouch(people):
    billing.second_staff()
    invite(people.staff, "new")
    invite(people.staff, "sibling")
    new, second = person("new"), person("second")

    def seen():
        return {"vouch": second.client.get(new.page).context["users"][0].seen}

    earlier = seen()
    assert [each.client.post(new.page, earlier).status_code for each in (people.staff, new, person("sibling"))] == [
        400
    ] * 3
    people.staff.client.post(new.page, {"reset": ""})
    assert ("changed since" in second.client.post(new.page, earlier).text, apart("staff", "new")) == (True, False)
    second.client.post(new.page, seen())
    call_command("vouch", "sibling", stdout=io.StringIO())
    assert (apart("staff", "new"), apart("staff", "sibling")) == (True, True)
    with pytest.raises(ValidationError, match="needs no vouching"):
        approvers.vouch(new.user, second.user, timezone.now())


def test_a_waiver_follows_the_rule(people):
    invite(people.staff)
    waiver = "/a/page/", {"reason": "A fire."}, 5000_00, "Waive it", timezone.now()
    assert not approvals.cleared(people.staff.user, *waiver)
    with pytest.raises(RefusedError, match="staff could be behind both"):
        approvals.cleared(person("new").user, *waiver)
    assert approvals.cleared(billing.second_staff(), *waiver)


def test_a_disputes_decision_and_a_grant_follow_the_rule_and_their_pages_say_so(people):
    charge, staff, now = billing.issued(people), people.staff.user, make.NOW
    invite(people.staff)
    new, dispute, at = person("new"), billing.dispute(people), make.at("13:00")
    billing.decide(people, dispute, "waived", approved=False)
    claim = claims.notify(people.owner.user, charge, "L1", at, at, "Ice.", now)
    claims.decide(staff, claim, claims.Decision("The log agrees.", at, True, [clock.down(at)]), now)
    with pytest.raises(RefusedError, match="behind both"):
        decisions.approve(new.user, dispute, dispute.proposal_id, now)
    with pytest.raises(ValidationError, match="behind both"):
        claims.approve(new.user, claim, claim.proposal["id"], now)
    for page in (new.client.get(each.get_absolute_url()).text for each in (dispute, claim)):
        assert ("behind both" in page, 'value="approve"' in page) == (True, False)
