import re
from decimal import Decimal

import pytest

from ftc.close import waiving
from ftc.close.models import Judgement
from ftc.notices import claims
from ftc.settlement import models as settled
from portal.audit.models import Entry
from portal.billing.approvals import operations as approvals
from portal.billing.approvals.models import Request
from portal.billing.statements.models import Statement
from portal.records import operations as records
from tests.support import billing, closing, make
from tests.support.closing import PAGE, exceptions, issue, judge, provisional
from tests.support.portal import assess, run_jobs, standing
from tests.support.settlement import gas, trade


def test_only_exceptions_are_listed_and_the_largest_leads(people):
    billing.charge()
    provisional("SMALL"), provisional("LARGE", mw=130), provisional("CLEAN", mw=90)
    assert [(each.pending.line.resource, each.pending.cents) for each in exceptions(people)] == [
        ("LARGE", 2500_00),
        ("SMALL", 1000_00),
    ]
    assert "2 exceptions need your judgement." in people.staff.client.get(PAGE).text


def test_an_open_claim_of_force_majeure_is_a_question_even_after_a_judgement(people):
    charge = provisional("RIDGE")
    judge(people, "bill")
    claims.notify(people.owner.user, charge, "L1", make.at("13:00"), make.at("13:00"), "Ice.", make.NOW)
    (entry,) = exceptions(people)
    assert (entry.is_open, entry.questions[-1].endswith("is not decided.")) == (True, True)


def test_a_customer_is_ready_once_its_exceptions_are_judged(people):
    billing.charge()
    provisional("DOUBT"), provisional("LATER", mw=106)
    assert issue(people).status_code == 409
    doubt, later = exceptions(people)
    judge(people, "bill", [doubt]), judge(people, "leave", [later], reason="")
    assert issue(people).status_code == 302
    statement = Statement.objects.get()
    assert (statement.cents, statement.note) == (5500_00, "The meter's log is lost for good.")
    assert [each["cents"] for each in statement.set_apart] == [500_00]
    assert [each.standing for each in exceptions(people)] == ["Left for later"]


def test_a_judgement_can_be_undone_and_both_are_audited(people):
    provisional("RIDGE")
    judge(people, "bill"), judge(people, "undo")
    assert [each.is_open for each in exceptions(people)] == [True]
    actions = Entry.objects.filter(action__startswith="exception").values_list("action", flat=True)
    assert sorted(actions) == ["exception.judged", "exception.reopened"]


def test_new_figures_need_a_new_judgement(people):
    provisional("RIDGE")
    seen = exceptions(people)
    judge(people, "bill")
    assess(meter=make.readings(("13:10", "13:12", 150)))
    assert [each.is_open for each in exceptions(people)] == [True]
    assert "has changed" in judge(people, "bill", seen).text


@pytest.mark.parametrize(
    ("action", "reason", "refusal"),
    [
        ("bill", " ", "Give the reason"),
        ("waive", "", "Give the reason"),
        ("shred", "x", "no such step"),
        ("bill", "\0", "Null"),
    ],
)
def test_a_refused_action_stores_nothing(people, action, reason, refusal):
    provisional("RIDGE")
    response = judge(people, action, reason=reason)
    assert (response.status_code, refusal in response.text, Judgement.objects.count()) == (409, True, 0)


def test_one_that_cannot_be_issued_stops_the_whole_action(people):
    provisional("LARGE", mw=200)
    order = billing.limit(stop=None, resource="OPEN")
    assess(make.resource("OPEN"), order, meter=make.readings(("12:00", "13:10", 112)), of="OPEN")
    assert "has not been released" in judge(people, "bill").text
    assert not Judgement.objects.exists()


def test_next_leads_through_those_left_to_judge(people):
    charges = [provisional(name, mw=mw) for name, mw in (("A", 130), ("B", 120), ("C", 110))]
    paths, client = [f"{PAGE}ftc/{each.pk}/" for each in charges], people.staff.client
    page = client.get(paths[1])
    assert re.findall(r'href="([^"]+)" rel="(?:prev|next)"', page.text) == [paths[0], paths[2]]
    assert "B was above the level that it was ordered to in 10 of 15 minutes" in page.text
    visited, path = [], paths[1]
    while path != PAGE:
        visited.append(path)
        path = client.post(path, {"action": "leave", "keys": client.get(path).context["entry"].key}).url
    assert visited == [paths[1], paths[2], paths[0]]


def confirm(people, response):
    asked = Request.objects.latest("pk")
    assert response.url == asked.get_absolute_url()
    return approvals.confirm(people.staff.user, asked.pk, asked.seen, make.NOW)


def test_several_are_waived_at_once_after_a_preview(people):
    provisional("A"), provisional("B", "Vale Power")
    response = judge(people, "waive")
    assert [each.current.cents for each in standing()] == [1000_00, 1000_00]
    assert confirm(people, response).effect["lowered"] == 2000_00
    assert ([each.current.waived_cents for each in standing()], exceptions(people)) == ([1000_00, 1000_00], [])


def test_a_large_waiver_waits_and_lapses_if_the_charge_changes(people, settings):
    settings.SECOND_APPROVER_ABOVE = Decimal(500)
    provisional("RIDGE")
    asked = confirm(people, judge(people, "waive"))
    assess(meter=make.readings(("13:10", "13:12", 150)))
    assert approvals.approve(billing.second_staff(), asked.pk, None, make.NOW).state == "outdated"
    assert standing()[0].current.waived_cents == 0


def test_a_day_of_deviation_can_be_waived(people):
    records.store(gas(("09:00", "14:00", 150)), "a test", make.NOW)
    run_jobs()
    entries = people.staff.client.get(PAGE).context["customers"].rows[0].entries
    assert entries[0].pending.cents
    asked = approvals.propose(people.staff.user, waiving.change(entries, "Ice.", PAGE), make.NOW)
    assert (asked.is_done, settled.Charge.objects.get().current.cents) == (True, 0)


@pytest.mark.parametrize(("action", "billed"), [("bill", [3500_00]), ("waive", [0])])
def test_a_judgement_of_an_intertie_failure_becomes_its_review(people, action, billed):
    records.store(trade(during="excess_baseload"), "a test", make.NOW)
    run_jobs()
    response = judge(people, action)
    if action == "waive":
        confirm(people, response)
        assert closing.exceptions(people) == []
    issue(people)
    assert [each.cents for each in Statement.objects.all()] == billed
    assert settled.Review.objects.get().waived is (action == "waive")


def test_a_charge_asks_for_review_only_while_it_has_something_to_issue(people):
    billing.charge()
    cut = make.curtailment("C1", "12:00", ("13:00", "13:45", 90), cause="ocbr")
    assess(make.tag(make.step("12:00", "16:00", 120)), cut)

    def labels():
        pages = [people.owner.client.get(path).text for path in ("/charges/", f"/charges/{standing()[0].pk}/")]
        return {label for page in pages for label in re.findall(r"<(?:b|span)[^>]*>(For review|Exemption r\w+)", page)}

    assert labels() == {"For review"}
    judge(people, "bill"), issue(people)
    assert labels() == {"Exemption removed"}
    billing.correct(("13:00", "13:15", 130))
    assert labels() == {"For review"}
