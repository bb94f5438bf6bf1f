import gc
import hashlib
import os
import shutil
from collections import defaultdict
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

OPTIONAL = "the shared public files are not here"


def pytest_configure(config):
    config.addinivalue_line("markers", "shared: needs the public files in ../shared, which a clone may lack")
    config.addinivalue_line("markers", "slow: starts real processes or takes long, so ./test alone leaves it out")
    config.addinivalue_line("markers", "sweep: repeats one check over many seeds or cases, which ./test samples")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark all of a sweep's cases slow and once, but for a sample of one in five."""
    sweeps = defaultdict(list)
    for item in items:
        if item.get_closest_marker("sweep"):
            sweeps[item.path, item.originalname].append(item)
    for cases in sweeps.values():
        for number, item in enumerate(cases):
            if number % 5:
                item.add_marker(pytest.mark.slow)
                item.add_marker(pytest.mark.once)


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk all the loaded code and every collected test


def pytest_runtest_setup(item):
    from tests.support.cases import SHARED

    if item.get_closest_marker("shared") and not SHARED.is_dir():
        pytest.skip(OPTIONAL)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI, a test that is skipped for want of a browser or a service has failed."""
    report = yield
    if report.skipped and os.environ.get("TOUCHLINE_NO_SKIPS") and OPTIONAL not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"Skipped, which CI does not allow: {report.longrepr}"
    return report


def _migrated_sqlite(config):
    """Return where an empty, migrated SQLite database is kept between runs. Its name changes with the migrations."""
    import django

    root = config.rootpath
    sources = [path for name in ("portal", "ftc", "windstate") for path in root.glob(f"{name}/**/migrations/*.py")]
    text = b"".join(path.read_bytes() for path in [*sorted(sources), root / "portal/audit/frozen.py"])
    return root / ".pytest_cache" / f"migrated-{django.__version__}-{hashlib.sha256(text).hexdigest()[:16]}.sqlite3"


@pytest.fixture(scope="session")
def django_db_keepdb():
    return not os.environ["DATABASE_URL"]


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_keepdb, pytestconfig):
    """Start from the kept database. Each worker has its own home and servers, so the name needs no suffix."""
    from django.conf import settings

    if django_db_keepdb and (kept := _migrated_sqlite(pytestconfig)).exists():
        shutil.copyfile(kept, settings.DATABASES["default"]["NAME"])


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_keepdb, pytestconfig):
    """Keep a newly migrated SQLite database for later runs."""
    from django.conf import settings

    made = settings.DATABASES["default"]["NAME"]
    if django_db_keepdb and made.exists() and not (kept := _migrated_sqlite(pytestconfig)).exists():
        kept.parent.mkdir(exist_ok=True)
        shutil.copyfile(made, kept.with_suffix(f".{os.getpid()}")).replace(kept)


@pytest.fixture(scope="session", autouse=True)
def _flush_frozen_tables():
    """A test that commits ends by emptying every table, which the frozen ones refuse."""
    from django.db import transaction
    from django.db.backends.base.operations import BaseDatabaseOperations

    flush = BaseDatabaseOperations.execute_sql_flush

    def unguarded(self, statements):
        with transaction.atomic(), self.connection.cursor() as cursor:
            if self.connection.vendor == "postgresql":
                return flush(self, ["SET LOCAL session_replication_role = replica", *statements])
            triggers = cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
            drops = [f'DROP TRIGGER "{name}"' for name, _ in triggers]
            return flush(self, [*drops, *statements, *(sql for _, sql in triggers)])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", unguarded)
        # Django would then make its permissions again, which is slow. The portal uses none of them.
        patch.setattr("django.core.management.commands.flush.emit_post_migrate_signal", lambda *_: None)
        yield


@pytest.fixture(scope="session", autouse=True)
def _list_static_files_once():
    """Each test client loads the middleware, and WhiteNoise would list the same unchanging build for each."""
    from whitenoise.base import WhiteNoise

    scan, listed = WhiteNoise.update_files_dictionary, {}

    def remembered(self, root, prefix):
        if not root.startswith(os.environ["TOUCHLINE_STATIC"]):
            return scan(self, root, prefix)
        if (root, prefix) not in listed:
            scan(self, root, prefix)
            listed[root, prefix] = dict(self.files)
        return self.files.update(listed[root, prefix])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(WhiteNoise, "update_files_dictionary", remembered)
        yield


@pytest.fixture
def people(db):
    """Ridge Wind's owner and teammate, another customer's outsider, staff and a feed. Each has a client and a token."""
    from portal.accounts.models import Customer

    ridge, vale = (Customer.objects.get_or_create(name=name)[0] for name in ("Ridge Wind LLC", "Vale Power"))
    roles = {
        "owner": ("analyst", ridge),
        "teammate": ("operator", ridge),
        "outsider": ("analyst", vale),
        "staff": ("staff", None),
        "feed": ("feed", None),
    }
    return _signed_in(roles)


def _signed_in(roles):
    from django.test import Client

    from portal.accounts import operations
    from portal.accounts.models import User
    from tests.support import make

    found = {}
    for name, (role, customer) in roles.items():
        made = operations.add_user(name, role, customer, make.NOW, f"{name}@example.test")
        user, client = User.objects.get(username=name), Client()
        client.force_login(user)
        api = Client(headers={"Authorization": f"Bearer {made.token}"})
        found[name] = SimpleNamespace(user=user, client=client, api=api, password=made.password)
    return SimpleNamespace(**found)


@pytest.fixture(autouse=True)
def _operators_portal(monkeypatch):
    """A process remembers whose installation it is, which must not pass from one test to the next."""
    from portal.accounts.models import Side

    monkeypatch.setattr("portal.accounts.installation._settled", Side.OPERATOR)


@pytest.fixture
def empty_portal(db, monkeypatch, _operators_portal):
    """A portal that nobody has set up."""
    monkeypatch.setattr("portal.accounts.installation._settled", None)


@pytest.fixture
def own(empty_portal):
    """Ridge Wind's own copy, with its admin, an analyst (owner), an operator (teammate) and a feed."""
    from portal.accounts import installation
    from portal.accounts.models import Customer, Installation
    from tests.support import make

    Installation.objects.create(side="own", set_up_at=make.NOW)
    assert installation.is_own()
    ridge = Customer.objects.get_or_create(name="Ridge Wind LLC")[0]
    roles = {"owner": ("analyst", ridge), "teammate": ("operator", ridge)}
    return _signed_in(roles | {"admin": ("admin", None), "feed": ("feed", None)})
