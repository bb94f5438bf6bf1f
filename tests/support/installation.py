"""An installation of its own, apart from the suite's database, for commands in real processes."""

import os
import subprocess
import sys

from tests.support.cases import ROOT

MANAGE = [sys.executable, str(ROOT / "manage.py")]


class Installation:
    def __init__(self, home, database_url="", redis_url=""):
        self.home = home
        inherited = ("DJANGO_SETTINGS_MODULE", "TOUCHLINE_ENV", "SECRET_KEY", "SECRET_KEY_FALLBACKS", "EMAIL_URL")
        self.env = {name: value for name, value in os.environ.items() if name not in inherited}
        self.env |= {"TOUCHLINE_HOME": str(home), "DATABASE_URL": database_url, "REDIS_URL": redis_url}

    def run(self, *arguments):
        done = subprocess.run(
            [*MANAGE, *map(str, arguments)], env=self.env, capture_output=True, text=True, timeout=600
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def call(self, function, *arguments):
        """Run "module.function" on its database, once that is upgraded. The arguments arrive as text."""
        module = function.rpartition(".")[0]
        prepare = "import portal.config.database; portal.config.database.prepare()"
        code = f"{prepare}; import {module}; {function}(*{[*map(str, arguments)]})"
        return self.run("shell", "--no-imports", "-c", code)
