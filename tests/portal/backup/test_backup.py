"""Backing up and restoring, on whichever database the suite is using."""

import json
import stat
import tracemalloc
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
from django.apps import apps
from django.core.management import CommandError
from django.db import IntegrityError, connection
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import JSONField, Value

from portal.accounts.models import Customer
from portal.audit.frozen import Frozen
from portal.backup import archive, schema, tables
from portal.billing import attachments
from portal.config import database
from portal.intake.models import Upload
from portal.jobs.models import Job
from portal.records.models import Import, ReadingBlock, Resource
from tests.portal.backup.commands import RELEASED, run
from tests.releases import survey
from tests.support import billing, downloads, make, portal
from windstate.engine.models import Area

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def home(move_to):
    return move_to("home")


def back_up_and_empty(path):
    run("backup", path)
    run("flush", "--no-input")
    return path


def changed(tmp_path, changes, resum=True):
    """The released backup, with some members replaced."""
    (copy := tmp_path / "copy.zip").write_bytes(RELEASED.read_bytes())
    return downloads.altered(copy, changes, resum)


def manifest_with(**changes):
    return {"backup.json": json.dumps(json.loads(downloads.files(RELEASED)["backup.json"]) | changes).encode()}


@pytest.mark.slow
def test_values_ids_and_triggers_come_back_exactly(people, move_to, tmp_path):
    billing.issued(people)
    awkward = "tab\t, line\n, \\N, \\., ', \", \u2028, é, 💨 and a last space "
    payloads = [Value(None, JSONField()), "null", 12, {"big": 2**70, "small": 0.1, awkward: [None, True]}]
    instants = {"created_at": datetime(1999, 12, 31, 23, 59, 59, 999_999, UTC), "due_at": make.at("2025-11-02 09:30Z")}
    for payload in payloads:
        Job.objects.create(kind="test", payload=payload, error=awkward, **instants)
    Area.objects.all().delete()
    Area.objects.create(simulated=False, saved=None)
    Area.objects.create(simulated=True, saved=Value(None, JSONField()))
    ReadingBlock.objects.update(data=bytes(range(256)))
    gone = Customer.objects.create(name="Deleted")
    last_id, _ = gone.pk, gone.delete()
    before = survey.rows()

    path = back_up_and_empty(tmp_path / "backup.zip")
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert downloads.files(path)["tables/django_session.jsonl"] == b""
    move_to("new")
    assert "Restored" in run("restore", path)

    assert survey.rows() == before
    assert list(Area.objects.filter(saved__isnull=True).values_list("simulated", flat=True)) == [False]
    assert Customer.objects.create(name="Next").pk == last_id + 1
    frozen = [model for model in apps.get_models() if issubclass(model, Frozen) and model._base_manager.exists()]
    assert len(frozen) >= 3
    for model in frozen:
        with pytest.raises(IntegrityError, match="frozen"), connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {model._meta.db_table}")


def test_a_backup_sees_one_instant_and_holds_up_no_writer(monkeypatch, tmp_path):
    def write():
        try:
            database.prepare()  # as every command does first
            portal.store(make.resource("LATE", "Latecomer"))
        finally:
            connection.close()

    def save(model, writer, save=tables.save):
        saved = save(model, writer)
        if model._meta.db_table == Customer._meta.db_table:
            with ThreadPoolExecutor(1) as pool:
                pool.submit(write).result()
        return saved

    database.prepare()
    portal.store(make.resource())
    monkeypatch.setattr(tables, "save", save)
    run("backup", tmp_path / "backup.zip")
    with archive.read(tmp_path / "backup.zip") as reader:
        assert (reader.manifest.tables["records_resource"].rows, Resource.objects.count()) == (1, 2)


def test_memory_does_not_grow_with_the_data(tmp_path):
    def peak(function):
        tracemalloc.start()
        try:
            function()
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    portal.store(make.resource())
    about = {"resource": Resource.objects.get(), "source": "bpa", "seconds": 60, "metered_until": make.NOW}
    for day in range(400):  # 40 MB
        ReadingBlock.objects.create(start_at=billing.later(day), data=bytes(100_000), **about)
    with zipfile.ZipFile(tmp_path / "table.zip", "w") as zipped:
        saved = {}
        assert peak(lambda: saved.update(table=tables.save(ReadingBlock, archive.Writer(zipped)))) < 10_000_000
    ReadingBlock.objects.all().delete()
    with zipfile.ZipFile(tmp_path / "table.zip") as zipped, zipped.open(zipped.namelist()[0]) as member:
        assert peak(lambda: tables.load(ReadingBlock, saved["table"], member)) < 20_000_000
    assert ReadingBlock.objects.count() == 400


def test_a_backup_replaces_nothing_and_names_itself_in_a_folder(tmp_path):
    (folder := tmp_path / "backups").mkdir()
    run("backup", folder)
    (made,) = folder.iterdir()
    assert made.match("touchline-*Z.zip")
    assert "intact" in run("restore", made, "--check")
    with pytest.raises(CommandError, match="exists already"):
        run("backup", made)
    with pytest.raises(CommandError, match=r"No backup was written.*No such file"):
        run("backup", folder / "absent" / "backup.zip")


def test_a_backup_that_fails_leaves_no_file(monkeypatch, tmp_path):
    def full(*args):
        raise OSError(28, "No space left on device")

    (folder := tmp_path / "backups").mkdir()
    monkeypatch.setattr(archive.Writer, "finish", full)
    with pytest.raises(CommandError, match="No space left"):
        run("backup", folder)
    assert list(folder.iterdir()) == []


def test_a_lost_or_changed_attachment_is_reported_and_the_rest_is_saved(people, home, tmp_path):
    lost, spoilt = attachments.Upload("lost", b"one"), attachments.Upload("spoilt", b"two")
    attachments.keep(spoilt)
    (home / "attachments" / spoilt.sha256).write_bytes(b"too")
    (home / "attachments" / "upload-1.progress").write_text("Reading 5")
    Upload.objects.create(name="lost", size=3, sha256=lost.sha256, by=people.staff.user, sent_at=make.NOW)
    with pytest.raises(CommandError, match=f"(?s){spoilt.sha256} has changed.*{lost.sha256} is missing") as caught:
        run("backup", tmp_path / "backup.zip")
    assert caught.value.returncode == 3
    assert "is missing" in run("restore", tmp_path / "backup.zip", "--check")
    assert not any("progress" in name for name in downloads.files(tmp_path / "backup.zip"))


def test_a_database_that_holds_data_is_refused_and_left_alone(home):
    portal.store(make.resource())
    before = survey.rows(), sorted(home.iterdir()), (home / "secret-key").read_text()
    with pytest.raises(CommandError, match="holds data already"):
        run("restore", RELEASED)
    assert (survey.rows(), sorted(home.iterdir()), (home / "secret-key").read_text()) == before


@pytest.mark.slow
def test_a_changed_byte_anywhere_or_a_cut_is_refused_or_changes_nothing(tmp_path):
    whole, members, path, refused = RELEASED.read_bytes(), downloads.files(RELEASED), tmp_path / "damaged.zip", 0
    places = range(0, len(whole), len(whole) // 60)
    flipped = (whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :] for at in (*places, *range(-400, -1, 13)))
    for damaged in (*flipped, b"", whole[:100], whole[: len(whole) // 2], whole[:-1]):
        path.write_bytes(damaged)
        try:
            with archive.read(path):
                assert downloads.files(path) == members  # it hit something idle, such as a member's date
        except archive.InputError:
            refused += 1
    assert refused > 60


@pytest.mark.parametrize(
    ("changes", "resum", "refusal"),
    [
        ({"tables/accounts_customer.jsonl": b""}, False, "accounts_customer.jsonl does not match its checksum"),
        ({"tables/accounts_customer.jsonl": None}, True, "accounts_customer.jsonl is missing"),
        ({"extra": b""}, False, "extra does not belong"),
        ({"files/attachments/../../outside": b""}, True, "outside does not belong"),
        ({"backup.json": None}, True, "not a Touchline backup"),
        ({"backup.json": b"[" * 100_000}, True, "damaged"),
        ({"format": 2}, True, "format 2, from a newer release"),
        ({"migrations": [["records", "9999_later"]]}, True, "newer release.*records.9999_later"),
        ({"migrations": [["accounts", "0001_initial"]]}, True, "not those of its migrations"),
    ],
)
def test_an_archive_that_is_wrong_is_refused_with_the_cause(tmp_path, changes, resum, refusal):
    in_manifest = {"format", "migrations"} & changes.keys()
    with pytest.raises(CommandError, match=refusal):
        run("restore", changed(tmp_path, manifest_with(**changes) if in_manifest else changes, resum))
    assert not Customer.objects.exists()


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["a row", "a reference", "a file"])
def test_a_restore_that_fails_late_leaves_nothing_behind(home, tmp_path, fault):
    members = downloads.files(RELEASED)
    customers = members["tables/accounts_customer.jsonl"]
    changes, refusal = {
        "a row": ({"tables/jobs_job.jsonl": members["tables/jobs_job.jsonl"] * 2}, "jobs_job cannot be stored"),
        "a reference": ({"tables/accounts_customer.jsonl": customers.replace(b"[1,", b"[99,")}, "one that it lacks"),
        "a file": ({"files/elsewhere/name": b""}, "elsewhere/name does not belong"),
    }[fault]

    def state():
        return survey.rows(), schema.applied(), {path: path.read_bytes() for path in home.rglob("*") if path.is_file()}

    before = state()
    with pytest.raises(CommandError, match=refusal):
        run("restore", changed(tmp_path, changes))
    assert state() == before


@pytest.mark.slow
def test_a_backup_from_before_later_migrations_is_restored_as_it_was_and_then_upgraded(tmp_path):
    latest = schema.applied()
    early = [each for each in latest if each[0] in ("auth", "contenttypes")]
    early += [("accounts", "0001_initial"), ("jobs", "0001_initial"), ("records", "0001_initial")]
    try:
        with schema.rebuilt(early):
            old = schema.models_at(early, "The database")
            old["accounts_user"].objects.create(username="early", role="staff")
            old["records_import"].objects.create(source="then", loaded_at=make.NOW)
        run("backup", tmp_path / "old.zip")
        assert schema.applied() == sorted(early)  # a backup upgrades nothing
    finally:
        database.prepare()
    run("flush", "--no-input")
    run("restore", tmp_path / "old.zip")
    assert schema.applied() == latest
    assert apps.get_model("accounts.User").objects.values_list("username", "email").get() == ("early", "")
    assert Import.objects.get().source == "then"


def test_a_database_from_a_newer_release_is_not_used():
    MigrationRecorder(connection).record_applied("records", "9999_later")
    try:
        with pytest.raises(CommandError, match=r"The database is from a newer release"):
            database.prepare()
    finally:
        MigrationRecorder(connection).record_unapplied("records", "9999_later")
