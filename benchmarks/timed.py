"""Runs a command, and writes its seconds and peak memory to a file.

A process inherits its parent's peak, so the parent must be as small as this one.
"""

import os
import sys
import time

if __name__ == "__main__":
    began = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
    figures = f"{time.perf_counter() - began} {usage.ru_maxrss // 1024}"
    os.write(os.open(sys.argv[1], os.O_WRONLY | os.O_CREAT | os.O_TRUNC), figures.encode())
    sys.exit(os.waitstatus_to_exitcode(status))
