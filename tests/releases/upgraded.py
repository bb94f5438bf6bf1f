"""What must hold once a release's data is in today's database."""

import json
import tempfile
from pathlib import Path

from django.test import Client
from django.utils import timezone

from ftc.charges.models import Charge, IntervalFigures, Version
from ftc.settlement.models import Charge as Settlement
from portal.accounts.models import User
from portal.records.models import Import, Order, ReadingBlock
from portal.records.voiding import operations as voiding
from portal.signin import vault
from portal.signin.models import Factor
from tests.releases import promises, story, survey
from tests.support import downloads, portal


def check(release):
    expected, client = json.loads(Path(release, "expected.json").read_text()), survey.staff_client()
    _same_figures(client, expected)
    _each_version_has_its_interval_figures()
    _documents_are_made_and_verify(client)
    _credentials_work()
    _waiting_work_is_done()
    _its_imports_can_be_voided_and_put_back()


def _same_figures(client, expected):
    found = promises.found(client)
    assert found["downloads"] == expected["downloads"]
    assert found["seen by"] == expected["seen by"]
    assert promises.kept(found["amounts"], expected["amounts"]) == expected["amounts"]
    for url in expected["amounts"]:
        page = url.removeprefix("/api/v1").replace("settlements", "settlement/charges")
        assert b"</html>" in survey.get(client, page)


def _each_version_has_its_interval_figures():
    due = [IntervalFigures.of(each, its) for each in Version.objects.all() if (its := each.assessment().intervals)]
    stored = {each.pk: (each.last_start, bytes(each.packed)) for each in IntervalFigures.objects.all()}
    assert stored == {each.pk: (each.last_start, each.packed) for each in due} != {}


def _documents_are_made_and_verify(client):
    assert all(survey.get(client, url) for url in survey.documents())
    with tempfile.TemporaryDirectory() as folder:
        for url in survey.supporting_data():
            (saved := Path(folder, "download.zip")).write_bytes(survey.get(client, url))
            assert downloads.differences(saved) == [], url


def _credentials_work():
    assert User.objects.get(username="analyst").check_password(story.PUBLIC)
    survey.get(Client(SERVER_NAME="localhost", HTTP_AUTHORIZATION=f"Bearer tl_{story.PUBLIC}"), "/api/v1/charges/")
    for factor in Factor.objects.all():
        assert vault.unseal(factor.secret, factor.user_id) == story.APP_SECRET


def _waiting_work_is_done():
    """Under ids that follow the release's own."""
    last = Charge.objects.latest("pk").pk
    portal.run_jobs()
    assert [(each.pk > last, each.current.cents) for each in portal.standing()] == [(False, 3166_67), (True, 500_00)]


def _its_imports_can_be_voided_and_put_back():
    def charged():
        portal.run_jobs()
        kinds = Charge.objects.filter(merged_into=None), Settlement.objects
        return [dict(kind.exclude(current__cents=0).values_list("pk", "current__cents")) for kind in kinds]

    staff, before, now = User.objects.filter(role="staff").first(), charged(), timezone.now()
    imports = Import.objects.exclude(source__startswith="the transfer of ").order_by("-pk")
    voids = [voiding.void_import(each, staff, "A test.", now) for each in imports]
    assert (charged(), Order.objects.count(), ReadingBlock.objects.count()) == ([{}, {}], 0, 0)
    for void in reversed(voids):
        voiding.undo(void, staff, "A test.", now)
    assert charged() == before
