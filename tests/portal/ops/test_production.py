"""Production's settings, and what they refuse."""

import ipaddress
import os
import runpy
import secrets

import pytest
from django.core.management import CommandError

from portal.accounts import operations
from portal.accounts.models import User
from portal.demo import seed
from portal.demo.shut import shut_accounts
from portal.ops import server
from portal.site.management.commands import web
from tests.support import make

KEY = secrets.token_hex(32)


@pytest.fixture
def load(monkeypatch):
    """The settings that a production environment gives, after those changes. None unsets a variable."""

    def loaded(**changes):
        values = {"TOUCHLINE_ENV": "production", "SECRET_KEY": KEY, "PUBLIC_URL": "https://portal.test"} | changes
        monkeypatch.setattr(os, "environ", {k: v for k, v in (dict(os.environ) | values).items() if v is not None})
        return runpy.run_module("portal.settings")

    return loaded


@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
class TestSettings:
    @pytest.mark.parametrize(
        ("changes", "cause"),
        [
            ({"TOUCHLINE_ENV": "prod"}, "TOUCHLINE_ENV must be development or production, and is 'prod'"),
            ({"SECRET_KEY": None}, "needs SECRET_KEY"),
            ({"SECRET_KEY": KEY[:49]}, "SECRET_KEY must be random"),
            ({"SECRET_KEY": "changeme" * 8}, "SECRET_KEY must be random"),
            ({"SECRET_KEY_FALLBACKS": f"{KEY} old"}, "Each of SECRET_KEY_FALLBACKS"),
            ({"SECRET_KEY_FILE": "key"}, "both set"),
            ({"SECRET_KEY": None, "SECRET_KEY_FILE": "absent"}, "SECRET_KEY_FILE cannot be read"),
            ({"PUBLIC_URL": None}, "needs PUBLIC_URL"),
            ({"PUBLIC_URL": "http://portal.test"}, "with https"),
            ({"PUBLIC_URL": "https://portal.test/touchline"}, "no path"),
            ({"PUBLIC_URL": "https://*.portal.test"}, "needs PUBLIC_URL"),
            ({"TRUSTED_PROXIES": "*"}, "must list addresses"),
            ({"TRUSTED_PROXIES": "10.0.0.1, 0.0.0.0/0"}, "which is everyone"),
            ({"METRICS_TOKEN": "short"}, "METRICS_TOKEN must be random"),
            ({"LOG_FORMAT": "xml"}, "LOG_FORMAT must be plain or json"),
        ],
    )
    def test_production_says_why_it_will_not_start(self, load, changes, cause):
        with pytest.raises(SystemExit, match=cause) as refusal:
            load(**changes)
        assert KEY[:20] not in str(refusal.value)

    def test_the_host_comes_from_the_public_url_and_a_secret_from_its_file(self, load, tmp_path):
        (tmp_path / "key").write_text(f"{KEY}\n")
        got = load(PUBLIC_URL="https://Portal.test:443/", SECRET_KEY=None, SECRET_KEY_FILE=str(tmp_path / "key"))
        assert (got["ALLOWED_HOSTS"], got["CSRF_TRUSTED_ORIGINS"]) == (["portal.test"], ["https://portal.test"])
        assert got["SECRET_KEY"] == KEY

    def test_development_trusts_no_proxy(self, load):
        assert load(TOUCHLINE_ENV=None)["TRUSTED_PROXIES"] == []


def test_only_production_listens_beyond_this_machine(monkeypatch):
    monkeypatch.delattr(server, "listen")
    with pytest.raises(CommandError, match="Only production may listen"):
        web.lead(ipaddress.ip_address("0.0.0.0"), 1)


def test_production_never_seeds_the_demo(db, settings):
    settings.PRODUCTION = True
    with pytest.raises(seed.RefusedError):
        seed.seed(make.NOW)
    assert not User.objects.exists()


def test_production_shuts_demo_accounts_that_came_with_the_database(people, client, settings):
    made = operations.add_user("demo-feed", "feed", None, make.NOW)
    shut_accounts(make.NOW)
    assert client.login(username=made.username, password=made.password)
    settings.PRODUCTION = True
    shut_accounts(make.NOW)
    assert list(User.objects.filter(is_active=False).values_list("username", flat=True)) == ["demo-feed"]
    User.objects.update(is_active=True)
    assert client.get("/charges/").status_code == 302
    assert client.get("/api/v1/charges/", headers={"Authorization": f"Bearer {made.token}"}).status_code == 401
    assert not client.login(username=made.username, password=made.password)
