"""What ./test runs: pytest, on the embedded default or, with --services, on a private Postgres and Redis.

With --soak it runs tests/faults/soak.py in place of pytest.
"""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack

from tests.support import services


def main(arguments):
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    environment = {name: value for name, value in os.environ.items() if not name.startswith("TOUCHLINE_TEST_")}
    environment.pop("DJANGO_SETTINGS_MODULE", None)
    if "--soak" in arguments:
        from tests.faults import soak

        return soak.main([each for each in arguments if each != "--soak"])
    with ExitStack() as stack:
        if "--services" in arguments:
            arguments.remove("--services")
            environment["TOUCHLINE_TEST_DATABASE_URL"] = stack.enter_context(services.postgres())
            environment["TOUCHLINE_TEST_REDIS_URL"] = stack.enter_context(services.redis())
        return subprocess.call([sys.executable, "-m", "pytest", *arguments], env=environment)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
