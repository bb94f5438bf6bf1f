import pytest

from portal.config import home as homes


@pytest.fixture
def move_to(settings, tmp_path):
    """Gives the portal a new TOUCHLINE_HOME, with a key of its own."""

    def move(name):
        settings.HOME = tmp_path / name
        settings.HOME.mkdir()
        settings.SECRET_KEY = homes.secret_key(settings.HOME)
        return settings.HOME

    return move
