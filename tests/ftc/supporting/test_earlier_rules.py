"""Version 2 of the rules took the sink of a three-part tag id for its code, and so missed a replacement."""

import json
import zlib
from dataclasses import replace
from decimal import Decimal
from importlib import import_module
from pathlib import Path

import pytest
from django.apps import apps
from django.db import connection

from ftc import cli
from ftc.charges import operations
from ftc.commands.verify import verify
from ftc.rules import archive, whatif
from ftc.rules.assessment import RULES_VERSION, Inputs, assess, episodes_of
from portal.core import tags
from portal.files import folder
from portal.jobs.models import Job
from portal.records import operations as records
from tests.ftc.supporting.test_downloads import export, url
from tests.support import cases, downloads, make, portal
from tests.support.make import curtailment, readings, step, tag

MADE_BY_0_2_0 = Path(__file__).with_name("rules-2.zip")  # of the case three-part-tag-id
FIRST, SECOND = "BPAT_WINDCO0012345_PACW", "BPAT_WINDCO0012346_PACW"


@pytest.fixture
def store_under_version_2(monkeypatch, db):
    def packed(inputs, assessment, pack=archive.pack_inputs):
        data = json.loads(zlib.decompress(pack(inputs, assessment)))
        del data["rules_version"]
        return zlib.compress(json.dumps(data).encode())

    def store(dataset):
        with monkeypatch.context() as patch:
            patch.setattr(Inputs, "code_of", staticmethod(tags.former_code))
            patch.setattr(operations, "RULES_VERSION", 2)
            patch.setattr(archive, "pack_inputs", packed)
            records.store(dataset, "a test", make.NOW)
            portal.run_jobs()

    return store


def upgrade():
    import_module("ftc.charges.migrations.0005_reassess_tag_codes")._queue(apps, connection.schema_editor())


def two_cut_tags(*more):
    cuts = [curtailment(each, "12:30", ("13:00", "14:00", 100), tag_id=each) for each in (FIRST, SECOND)]
    its = tag(tag_id=FIRST), tag(tag_id=SECOND)
    return make.dataset(make.resource(), *its, *cuts, *more, meter=readings(("13:20", "13:25", 310)))


def under_version_2(dataset):
    ((episode, inputs),) = episodes_of(dataset)
    inputs = replace(inputs, rules_version=2)
    return assess(episode, inputs), inputs


def replacing(*tag_ids, mw):
    return whatif.Changes(tags=[whatif.replacement(tag_ids, "RIDGE", step("13:00", "14:00", mw, "12:35"))])


@pytest.mark.parametrize(
    ("tag_id", "code"),
    [
        ("BPAT_WINDCO_0012345_PACW", "0012345"),
        ("BPAT_WINDCO0012345_PACW", "0012345"),
        ("BPAT_WIND_CO_0012345_PACW", "0012345"),
        ("BPAT_0012345", "0012345"),
        ("12345", "12345"),
    ],
)
def test_the_code_is_the_last_part_but_one(tag_id, code):
    assert tags.code(tag_id) == code


def test_a_sink_does_not_name_a_tag():
    assert not tags.names("A new sale to PACW", FIRST)


def test_an_earlier_download_verifies_under_its_own_rules_and_the_command_says_what_moved(capsys):
    verdict = verify(MADE_BY_0_2_0)
    assert (verdict.differences, verdict.total) == ([], Decimal("4166.67"))
    cli.main([str(MADE_BY_0_2_0)])
    printed = capsys.readouterr()
    assert "Total: $0.00" in printed.out
    assert "assessed under version 2 of the rules" in printed.err


def test_an_upgrade_reassesses_and_both_versions_verify(store_under_version_2, people, tmp_path):
    store_under_version_2(folder.read(cases.FTC / "three-part-tag-id").dataset)
    upgrade()
    portal.run_jobs()
    (charge,) = portal.standing()
    versions = charge.versions.order_by("number").values_list("cents", "rules_version")
    assert list(versions) == [(4166_67, 2), (0, RULES_VERSION)]
    old = verify(downloads.save(people.owner.api.get(url(charge, "?version=1")), tmp_path / "old.zip"))
    assert (old.differences, old.total) == ([], Decimal("4166.67"))
    assert any(f"misread the code of tag {FIRST}" in note for note in old.claims.notes)
    new = verify(downloads.save(people.owner.api.get(url(charge)), tmp_path / "new.zip"))
    assert (new.differences, new.total) == ([], 0)


def test_an_upgrade_leaves_four_part_ids_alone(store_under_version_2):
    store_under_version_2(folder.read(cases.FTC / "replacement-full").dataset)
    upgrade()
    assert not Job.objects.exists()


def test_a_range_verifies_when_later_tags_would_have_misled_the_earlier_rules(store_under_version_2, people, tmp_path):
    store_under_version_2(two_cut_tags())
    portal.assess(tag(step("13:00", "14:00", 0, reason="A new sale to PACW"), tag_id="BPAT_WINDCO0012399_PACW"))
    assert portal.standing()[0].current.rules_version == 2
    assert downloads.differences(export(people.owner, tmp_path / "range.zip")) == []


def test_a_what_if_follows_todays_rules_where_they_give_the_same_charge():
    result, inputs = under_version_2(two_cut_tags())
    # The earlier rules would pool both tags, which share a sink, and find all 100 MW replaced.
    assert whatif.reassess(result, inputs, replacing(FIRST, mw=100)).total == Decimal("416.67")


def test_a_what_if_on_a_superseded_result_starts_from_that_result():
    result, inputs = under_version_2(folder.read(cases.FTC / "three-part-tag-id").dataset)
    assert whatif.reassess(result, inputs, whatif.Changes()).total == result.total == Decimal("4166.67")
    tried = whatif.reassess(result, inputs, whatif.Changes(readings=readings(("13:20", "13:21", 150))))
    assert tried.total == result.total - Decimal("83.33")
    assert whatif.reassess(result, inputs, replacing(FIRST, mw=50)).intervals == ()
