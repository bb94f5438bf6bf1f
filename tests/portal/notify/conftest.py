import pytest

from portal.config import callouts, email_url
from portal.jobs import queue
from portal.notify import mail
from tests.support import make, standin, tls


@pytest.fixture
def authority(tmp_path):
    return tls.Authority(tmp_path / "authority.pem")


@pytest.fixture
def use(settings, tmp_path):
    """Point the portal's email at a URL."""

    def point(url):
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        for name, value in email_url.settings(url, tmp_path).items():
            setattr(settings, name, value)

    return point


@pytest.fixture
def write(people):
    """Write to the owner, and let a worker try once."""

    def written(subject="Limit Level 1"):
        mail.send([people.owner.user], subject, "Stay at or below 40 MW, Åsa.", make.NOW)
        queue.run_due(lambda: make.NOW)

    return written


@pytest.fixture
def service(settings):
    """A stand-in that is the only host of every service."""
    with standin.running() as server:
        settings.CALLOUT_HOSTS = {name: [server.host] for name in callouts.USUAL_HOSTS}
        yield server


@pytest.fixture
def other():
    """A second stand-in, which no service may reach until a test lists it."""
    with standin.running() as server:
        yield server


@pytest.fixture
def hook(service, people):
    return standin.destination(people.owner.user, "webhook", f"{service.url}/hook/SECRETPATH?key=SECRETKEY")
