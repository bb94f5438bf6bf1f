"""Files of sources, and collectors that run in the test's own process."""

import json
from contextlib import closing, contextmanager

from portal.collector import plan
from portal.collector.running import Collector
from portal.collector.spool import Spool

UNUSED = "http://127.0.0.1:1"  # for a test that sends nothing


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {toml(each)}" for key, each in value.items()) + "}"
    return "[" + ", ".join(map(toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


def write(folder, *sources, url=UNUSED, **portal):
    sections = [("[portal]", {"url": url, "token_env": "TOUCHLINE_TOKEN"} | portal)]
    sections += [("[[source]]", {"name": "Plant"} | each) for each in sources]
    lines = [line for head, keys in sections for line in (head, *(f"{k} = {toml(v)}" for k, v in keys.items()))]
    (folder / "sources.toml").write_text("\n".join(lines))
    return folder / "sources.toml"


def point(name, column="mw", table="meter", resource="RIDGE", **more):
    return {"point": name, "table": table, "column": column} | ({"resource": resource} if resource else {}) | more


def files(path="*.csv", table="meter", **more):
    return {"kind": "files", "path": path, "table": table, "settle_seconds": 0} | more


@contextmanager
def collector(path, **how):
    planned = plan.read(path)
    planned.spool.mkdir(exist_ok=True)
    with closing(Spool(planned.spool, planned.portal.spool_mb)) as spool:
        yield Collector(planned, spool, **how)


@contextmanager
def reading(path):
    """Read the sources into the spool, and send nothing."""
    with collector(path) as made:
        threads = made.read()
        try:
            yield made
        finally:
            made.stopping.set()
            for thread in threads:
                thread.join()


def read_once(path):
    """Catch up, send nothing, and return all the spool's rows with the first source's report."""
    with collector(path, once=True) as made:
        for thread in made.read():
            thread.join()
        made.outlets[0].save()
        return spooled(made), made.outlets[0].status.report()


def spooled(made, table=None):
    rows = (entry.row for entry in made.spool.waiting())
    return [record for row in rows if table in (None, row.table) for record in row.records]


def faults(made):
    return " ".join(made.outlets[0].status.report()["faults"])
