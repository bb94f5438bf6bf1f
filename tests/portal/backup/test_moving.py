"""From an embedded installation to the suite's database, which is Postgres under --services, and back."""

import json

import pytest

from tests.portal.backup.commands import run
from tests.releases import survey
from tests.support.installation import Installation

pytestmark = pytest.mark.slow


def surveyed(installation):
    installation.call("tests.releases.survey.write", path := installation.home / "survey.json")
    return json.loads(path.read_text())


@pytest.mark.django_db(transaction=True)
def test_every_row_charge_and_download_is_the_same_after_a_move_and_a_move_back(move_to, settings, tmp_path):
    first, last = Installation(tmp_path / "first"), Installation(tmp_path / "last")
    first.call("tests.releases.story.tell")
    first.run("backup", tmp_path / "out.zip")
    before = surveyed(first)
    assert len(before["figures"]) >= 9
    assert len(before["downloads"]) >= 20

    home = move_to("middle")
    run("restore", tmp_path / "out.zip")
    settings.SECRET_KEY = (home / "secret-key").read_text()  # as the next start would read it
    run("backup", tmp_path / "back.zip")
    assert survey.take() == before

    last.run("restore", tmp_path / "back.zip")
    assert surveyed(last) == before
    assert (last.home / "secret-key").read_text() == (first.home / "secret-key").read_text()
