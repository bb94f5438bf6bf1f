import io
from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps
from pypdf import PdfReader

from portal.audit.models import Entry
from portal.billing.approvals.models import Request
from portal.billing.disputes import decisions, letter, standing
from portal.billing.disputes.models import Decision, Outcome, Step
from portal.billing.statements.models import Line
from portal.billing.statements.operations import RefusedError
from tests.support import approvals, billing, make
from tests.support.billing import A, B, act, correct, decide, dispute, net
from tests.support.portal import assess, issue, store
from tests.support.portal import standing as charges


@pytest.fixture
def filed(people):
    billing.issued(people)
    return dispute(people, [A, B])


def lines():
    return list(Line.objects.values_list("cause", "cents"))[1:]


def test_relief_is_shared_between_the_intervals_to_the_cent(people, filed):
    correct(("13:00", "13:15", 106))
    statement = decide(people, filed, "adjusted", 100).decision.statement
    assert lines() == [("correction", -75_000), ("decision", -100)]
    assert [each.cents for each in statement.lines.last().postings.all()] == [-33, -67]
    assert {line.adjusts for line in statement.lines.all()} == {filed.line}
    assert (statement.form, statement.cents, net(people)) == ("credit", -75_100, 374_900)


def test_a_waiver_after_a_correction_credits_only_what_is_left(people, filed):
    correct(("13:00", "13:15", 106))
    issue(people.staff.user)
    decide(people, filed, "waived")
    assert (lines(), net(people)) == ([("correction", -75_000), ("decision", -225_000)], 150_000)


def test_a_correction_after_a_decision_credits_only_what_goes_beyond_it(people, filed):
    decide(people, filed, "adjusted", 150_000)
    correct(("13:00", "13:30", 106))
    assert issue(people.staff.user) == []
    correct(("13:00", "13:30", 130))
    assert issue(people.staff.user) == [], "nor can it take the relief back"
    correct(("13:00", "13:15", 102))
    assert [each.cents for each in issue(people.staff.user)] == [-50_000]


def test_a_decision_that_only_follows_a_correction_leaves_later_ones_free(people, filed):
    correct(("13:00", "13:30", 106))
    decide(people, filed, "adjusted")
    correct(("13:00", "13:30", 112))
    issue(people.staff.user)
    assert lines() == [("correction", -150_000), ("correction", 150_000)]


def test_a_provisional_correction_is_left_out_and_not_credited_again(people, filed):
    assess(billing.limit("13:45", "16:10", "L2"))
    correct(("13:00", "13:30", 106), ("13:45", "16:00", 90))
    decide(people, filed, "waived")
    issue(people.staff.user)
    assert (lines(), net(people)) == ([("decision", -300_000)], 150_000)


def test_a_dispute_and_its_decision_follow_intervals_that_move_between_charges(people):
    billing.charge()
    assess(billing.limit("14:15", "14:30", "L2"))
    issue(people.staff.user)
    first, second = charges()
    filed = dispute(people, ["2025-06-10T21:15Z"], item=second.pk)
    assess(billing.limit("13:45", "14:15", "BRIDGE"))
    issue(people.staff.user)
    assert standing.of("ftc", first.pk, filed.customer_id).dispute_open
    assert decide(people, filed, "waived").decision.statement.lines.get().item == first.pk
    assess(billing.limit("13:30", "13:45", "BRIDGE"))
    issue(people.staff.user)
    assert (len(charges()), net(people), issue(people.staff.user)) == (2, 450_000, [])


@pytest.mark.parametrize(
    ("outcome", "relief", "corrected", "cause"),
    [
        ("adjusted", 0, False, "No correction has changed"),
        ("adjusted", 300_000, False, "choose Waived"),
        ("adjusted", 225_001, True, r"Only \$2,250.00 is left"),
        ("upheld", 1, False, "only with Adjusted"),
        ("upheld", 0, True, "cannot be upheld as billed"),
    ],
)
def test_a_decision_that_contradicts_the_figures_is_refused(people, filed, outcome, relief, corrected, cause):
    if corrected:
        correct(("13:00", "13:15", 106))
    with pytest.raises(RefusedError, match=cause):
        decide(people, filed, outcome, relief)


def test_a_decision_needs_a_reason_and_the_figures_that_were_previewed(people, filed):
    url, form = filed.get_absolute_url(), {"once": "1", "outcome": "adjusted", "relief": "100", "text": "Fair."}
    page = people.staff.client.post(url, form | {"action": "preview"})
    assert "credit of $100.00" in page.text
    form |= {"action": "decide", "seen": page.context["preview"].seen}
    assert people.staff.client.post(url, form | {"text": " "}).status_code == 400
    assert "not those that you previewed" in people.staff.client.post(url, form | {"relief": "200"}).text
    correct(("13:00", "13:15", 106))
    page = people.staff.client.post(url, form)
    assert (page.status_code, "credit of $850.00" in page.text, lines()) == (400, True, [])
    form["seen"] = page.context["preview"].seen
    assert [people.staff.client.post(url, form).status_code for _ in range(2)] == [302, 302]
    assert (Decision.objects.count(), net(people)) == (1, 365_000)


@pytest.mark.parametrize(("relief", "needed"), [(25_000, False), (25_001, True)])
def test_a_second_approver_is_needed_above_the_configured_amount(people, filed, settings, relief, needed):
    settings.SECOND_APPROVER_ABOVE = Decimal(250)
    decide(people, filed, "adjusted", relief, approved=False)
    assert (filed.state, net(people)) == (("submitted", 450_000) if needed else ("decided", 425_000))


def test_dividing_relief_between_disputes_does_not_avoid_the_second_approver(people, filed):
    decide(people, filed, "adjusted", 60_000, approved=False)
    assert decisions.preview(dispute(people, [billing.C]), Outcome.ADJUSTED, 60_000, make.NOW).needs_approval


def test_the_approver_is_someone_else_who_approves_the_very_figures_proposed(people, filed):
    second = billing.second_staff()
    decide(people, filed, "waived", approved=False)
    first = filed.proposal_id
    for user, cause in ((people.staff.user, "someone else"), (people.owner.user, "no longer awaits")):
        with pytest.raises(RefusedError, match=cause):
            decisions.approve(user, filed, first, make.NOW)
    with pytest.raises(RefusedError, match="awaits its second approver"):
        decide(people, filed, "upheld")
    correct(("13:00", "13:15", 130))
    assert "figures have changed since" in people.staff.client.get(filed.get_absolute_url()).text
    with pytest.raises(RefusedError, match="figures have changed"):
        decisions.approve(second, filed, first, make.NOW)
    act(people.staff, filed, Step.RETURNED)
    decide(people, filed, "waived", approved=False)
    with pytest.raises(RefusedError, match="no longer awaits"):
        decisions.approve(second, filed, first, make.NOW)
    billing.emails()
    once, again = (decisions.approve(second, filed, filed.proposal_id, make.NOW) for _ in range(2))
    assert (once, once.author, once.decision.approved_by, net(people)) == (again, people.staff.user, second, 150_000)
    assert Entry.objects.get(action="dispute.decided").user == second
    assert set(billing.readers()) == {"owner", "teammate", "staff"}


def test_a_proposal_is_one_request_that_the_shared_page_can_approve_reject_or_withdraw(people, filed):
    second = approvals.colleague()
    for client, step in ((second.client, "reject"), (people.staff.client, "withdraw")):
        billing.emails()
        decide(people, filed, "waived", approved=False)
        assert billing.readers() == ["colleague"]
        assert approvals.act(client, decisions.request_for(filed), step, why="Not yet.").status_code == 302
        filed.refresh_from_db()
        assert (filed.proposal, filed.events.last().step, net(people)) == (None, Step.RETURNED, 450_000)
    decide(people, filed, "waived", approved=False)
    (request,) = approvals.approve()
    assert (request.effect["lowered"], Decision.objects.get().approved_by) == (300_000, second.user)
    assert net(people) == 150_000


def test_a_proposal_that_an_earlier_release_stored_can_be_approved(people, filed):
    decide(people, filed, "adjusted", 120_000, approved=False)
    Request.objects.all().delete()
    import_module("portal.billing.disputes.migrations.0003_proposals_as_requests").carry_over(apps, None)
    second = approvals.colleague()
    assert approvals.act(second.client, Request.objects.get(), "approve").status_code == 409, (
        "it shows the figures first"
    )
    approvals.approve()
    assert net(people) == 330_000


def test_a_held_correction_is_no_way_round_the_second_approver(people, filed):
    assess(meter=make.readings(("13:00", "13:30", 100)))
    with pytest.raises(RefusedError, match="waits for a second person"):
        decide(people, filed, "adjusted")
    decide(people, filed, "waived", approved=False)
    assert (bool(filed.proposal), net(people)) == (True, 450_000)


def test_waiving_credits_only_the_amount_in_dispute(people):
    billing.issued(people)
    decision = decide(people, dispute(people, cents=40_000), "waived", approved=False).decision
    assert (decision.statement.cents, net(people)) == (-40_000, 410_000)
    assert "The $400.00 in dispute is waived" in letter.finding(decision)


def test_a_correction_counts_toward_a_partial_claim(people):
    billing.issued(people)
    filed = dispute(people, cents=40_000)
    correct(("13:00", "13:01", 100))
    decide(people, filed, "waived")
    assert (lines(), net(people)) == ([("correction", -10_000), ("decision", -30_000)], 410_000)


def test_a_credit_beyond_the_claim_is_warned_of(people):
    billing.issued(people)
    form = {"once": "1", "outcome": "adjusted", "relief": "4,500", "text": "Fair.", "action": "preview"}
    page = people.staff.client.post(dispute(people, cents=40_000).get_absolute_url(), form)
    assert "credits $4,100.00 more than the customer asks for" in page.text


def test_withdrawing_ends_a_proposal(people, filed):
    decide(people, filed, "waived", approved=False)
    proposal_id = filed.proposal_id
    act(people.owner, filed, Step.WITHDRAWN)
    with pytest.raises(RefusedError):
        decisions.approve(billing.second_staff(), filed, proposal_id, make.NOW)
    assert Request.objects.get().state == "outdated"


def test_an_escalation_ends_in_a_second_decision_and_cannot_be_repeated(people, filed):
    decide(people, filed, "adjusted", 50_000)
    act(people.owner, filed, Step.ESCALATED)
    assert decide(people, filed, "waived").decision.after_escalation
    assert lines() == [("decision", -50_000), ("decision", -250_000)]
    with pytest.raises(RefusedError):
        act(people.owner, filed, Step.ESCALATED)
    act(people.owner, filed, Step.ACCEPTED, "")
    assert filed.state == "closed"


def test_the_letter_gives_the_figures_and_the_reason_as_typed_and_never_changes(people, filed):
    reason = '<img src="x"> & <b>more</b>'
    decision = decide(people, filed, "adjusted", 120_000, reason=f"{reason}\n\n{'Long. ' * 3000}").decision
    first = people.owner.client.get(f"{filed.get_absolute_url()}letters/{decision.pk}/").content
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(first)).pages).split())
    for words in (
        reason,
        "came to $3,000.00, and now stands at $1,800.00",
        "Approved by second",
        "until July 30, 2025",
    ):
        assert words in text
    correct(("13:00", "13:45", 90))
    issue(people.staff.user)
    act(people.owner, filed, Step.ESCALATED)
    assert letter.as_pdf(Decision.objects.get()) == first


def test_the_page_warns_while_a_correction_waits_for_a_worker(people, filed):
    assert "about to change" not in people.staff.client.get(filed.get_absolute_url()).text
    store(meter=make.readings(("13:00", "13:05", 90)))
    assert "about to change" in people.staff.client.get(filed.get_absolute_url()).text
