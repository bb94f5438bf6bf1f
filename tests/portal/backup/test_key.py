"""Second factors are encrypted under the secret key, so a restore must never lose it unnoticed."""

import pytest
from django.core.management import CommandError
from django.utils import timezone

from portal.accounts.models import User
from portal.notify import addresses, operations
from portal.notify.models import Destination
from portal.signin import vault
from portal.signin.models import Factor
from tests.portal.backup.commands import RELEASED, run
from tests.releases import make, story
from tests.support import downloads

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.slow]


@pytest.fixture(autouse=True)
def _key_from_the_environment(move_to, settings):
    move_to("home")
    settings.SECRET_KEY = "another installation's key"


def app_secret():
    factor = Factor.objects.get()
    return vault.unseal(factor.secret, factor.user_id)


def test_another_key_is_refused_until_the_old_one_is_a_fallback(settings, tmp_path):
    with pytest.raises(CommandError, match=r"(?s)nothing was restored.*the file secret-key in the backup"):
        run("restore", RELEASED)
    assert not User.objects.exists()

    settings.SECRET_KEY_FALLBACKS = [make.KEY]
    run("restore", RELEASED)
    run("rekey")
    settings.SECRET_KEY_FALLBACKS = []
    assert app_secret() == story.APP_SECRET

    run("backup", tmp_path / "backup.zip")
    members = downloads.files(tmp_path / "backup.zip")
    assert "secret-key" not in members
    assert not any(settings.SECRET_KEY.encode() in data for data in members.values())


def test_a_lost_key_costs_only_the_second_factors():
    assert "need a recovery code" in run("restore", RELEASED, "--new-key")
    assert User.objects.filter(username="analyst").exists()
    with pytest.raises(vault.UnreadableError):
        app_secret()


@pytest.mark.once
def test_a_destination_is_restored_and_works_or_the_restore_says_why_not(settings, tmp_path):
    from_here, backup = settings.SECRET_KEY, tmp_path / "backup.zip"
    user = User.objects.create(username="admin", role="admin")
    operations.add(user, None, "pagerduty", "On call", {"key": "the-key"}, timezone.now())
    run("backup", backup)
    assert not any(b"the-key" in data for data in downloads.files(backup).values())

    run("flush", "--noinput")
    settings.SECRET_KEY = "a third key"
    assert "destinations, other than email, need a secret key" in run("restore", backup)
    with pytest.raises(CommandError, match="No key opens these destinations: admin: On call"):
        run("rekey")
    settings.SECRET_KEY_FALLBACKS = [from_here]
    run("rekey")
    settings.SECRET_KEY_FALLBACKS = []
    assert addresses.unseal(Destination.objects.get().sealed) == {"key": "the-key"}
