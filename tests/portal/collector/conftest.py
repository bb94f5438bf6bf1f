import pytest

from tests.support import sources, tls


@pytest.fixture(autouse=True)
def _token(monkeypatch):
    monkeypatch.setenv("TOUCHLINE_TOKEN", "tl_not-a-real-token")


@pytest.fixture
def authority(tmp_path):
    return tls.Authority(tmp_path / "authority.pem")


@pytest.fixture
def mosquitto():
    if not sources.MOSQUITTO:
        pytest.skip("mosquitto is not installed.")
    return sources.mosquitto
