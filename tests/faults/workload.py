"""One generator's morning as a feed posts it. Every plant of one seed must end with the same charges."""

import random
import zlib

DAY = "2025-06-10"
HOURS = range(6, 14)
LIMITS = [(7 * 60, 7 * 60 + 45), (8 * 60 + 10, 8 * 60 + 40)]  # in minutes of the day
PRICES = [
    {"series": series, "start": f"{DAY}T{hour:02}:00-07:00", "seconds": 3600, "price": 40 + hour}
    for series in ("midc", "lmp")
    for hour in range(24)
]


def _at(minute):
    return f"{DAY}T{minute // 60:02}:{minute % 60:02}:00-07:00"


class Plant:
    """It runs over two limits, and then far under its schedule, for FTC and deviation charges."""

    def __init__(self, name, seed=0):
        self.name, self.seed, chance = name, seed, random.Random(seed)
        tag = f"BPAT_SIM{zlib.crc32(name.encode()):X}_0000001_PACW"
        self.resources = [{"resource": name, "customer": "Fault Power (simulated)", "kind": "generator"}]
        self.tags = [{"tag_id": tag, "resource": name, "start": _at(0), "stop": _at(23 * 60), "mw": 200}]
        limit = {"resource": name, "kind": "limit", "channel": "signal", "issued_at": _at(6 * 60), "mw": 100}
        self.orders = [
            limit | {"order_id": f"{name}-{start}", "start": _at(start), "stop": _at(stop)} for start, stop in LIMITS
        ]
        self.meter = [
            {"resource": name, "start": _at(minute), "seconds": 60, "mw": chance.randrange(105_000, 130_000) / 1000}
            for minute in range(HOURS.start * 60, HOURS.stop * 60)
        ]

    def posts(self, *tables):
        return [(table, getattr(self, table)) for table in tables or ("resources", "tags", "meter", "orders")]
