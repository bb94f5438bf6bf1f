"""Each release's data must migrate, open and verify. tests/releases/make.py adds a release."""

import io
import tomllib
import zipfile
from pathlib import Path

import pytest
from django.conf import global_settings
from django.core.management import call_command
from django.db import connection

from tests.releases import own_copy, upgraded
from tests.support import downloads
from tests.support.cases import ROOT
from tests.support.installation import Installation

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/expected.json"))
KEPT = sorted([*HERE.glob("*/home.zip"), *HERE.glob("*/backup.zip")])  # 0.1.0 had no backup command


def test_this_release_has_its_fixtures():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert HERE / version / "home.zip" in KEPT, "Run: .venv/bin/python -m tests.releases.make"


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_its_supporting_data_verifies(release):
    saved = sorted(release.glob("supporting-*.zip"))
    assert len(saved) >= 5
    for path in saved:
        assert downloads.differences(path) == [], path.name


@pytest.mark.slow
@pytest.mark.parametrize("kept", KEPT, ids=lambda path: f"{path.parent.name}-{path.stem}")
@pytest.mark.django_db(transaction=True)
def test_its_data_migrates_opens_and_verifies(kept, settings, tmp_path):
    archive = kept
    if kept.stem == "home":
        old, archive = Installation(tmp_path / "old"), tmp_path / "moved.zip"
        with zipfile.ZipFile(kept) as packed:
            packed.extractall(old.home)
        if connection.vendor == "sqlite":
            old.call("portal.config.database.prepare")  # upgrades it in place; for Postgres, the restore does that
        old.run("backup", archive)
    restore(archive, settings, tmp_path)
    upgraded.check(kept.parent)


@pytest.mark.slow
@pytest.mark.parametrize("kept", sorted(HERE.glob("*/own-backup.zip")), ids=lambda path: path.parent.name)
@pytest.mark.django_db(transaction=True)
def test_its_own_copy_migrates_opens_and_verifies(kept, settings, tmp_path, empty_portal):
    restore(kept, settings, tmp_path)
    own_copy.check(kept.parent, tmp_path)


def restore(archive, settings, home):
    settings.HOME, settings.PASSWORD_HASHERS = home, global_settings.PASSWORD_HASHERS
    with zipfile.ZipFile(archive) as packed:
        settings.SECRET_KEY = packed.read("secret-key").decode()
    call_command("restore", archive, stdout=io.StringIO())
