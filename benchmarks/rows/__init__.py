"""One module for each kind of work. Each has `SIZES`, those that it runs at, and `run(site)`, which yields lines."""

NAMES = (
    "load",
    "disk",
    "seconds",
    "assess",
    "deviation",
    "workers",
    "stream",
    "correction",
    "pages",
    "posts",
    "standing",
    "projection",
    "disturbances",
    "callouts",
    "download",
    "command",
    "collector",
)
