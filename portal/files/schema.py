"""A table's columns, and the headers that stand for them."""

import re
from dataclasses import dataclass

from portal.files import zones
from portal.files.options import Options


@dataclass(frozen=True, slots=True)
class Schema:
    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    value: str | None = None  # in a time series, the column that --column picks
    feed_only: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional

    @property
    def is_of_a_resource(self) -> bool:
        """Say whether every row is a record of one resource, which it names itself or through its tag."""
        return self.name != "resources" and not {"resource", "tag_id"}.isdisjoint(self.required)

    @property
    def options(self) -> list[str]:
        """Return the options in `PARTICULAR` that this table takes."""
        fits = {
            "resource": "resource" in self.columns,
            "series": "series" in self.columns,
            "column": bool(self.value),
            "stamp": bool(self.value),
            "unit": self.value == "mw",
            "between": self.value == "mw",
            "tag": self.name in ("profiles", "approvals"),
            "year": self.name == "profiles",
            "node": self.value == "price",
        }
        return [option for option, applies in fits.items() if applies]

    def misfit(self, options: Options) -> str | None:
        """Return an option that is given and does not apply, if there is one."""
        return next((name for name in PARTICULAR if getattr(options, name) and name not in self.options), None)


PARTICULAR = ("resource", "series", "column", "stamp", "unit", "node", "between", "tag", "year")


_STAMPS = (
    *("timestamp", "datetime", "dateandtime", "timeanddate", "datetimestamp", "dateandtimestamp"),
    *("tstamp", "pctimestamp", "sourcetimestamp", "readingtime", "readtime", "sampletime"),
)


def _of_delivery(*ends: str) -> list[str]:
    return [f"{kind}{end}{date}" for kind in ("delivery", "flow") for end in ends for date in ("", "date")]


_SYNONYMS = {
    "resource": ("resourceid", "resourcename", "plant", "plantname", "plantid", "facility", "facilityname"),
    "status": (
        *("state", "requeststate", "requeststatus", "tagstate", "tagstatus", "etagstate", "etagstatus"),
        *("compositestate", "compositestatus", "approvalstate", "approvalstatus", "resolution", "disposition"),
    ),
    "customer": ("customername", "owner"),
    "kind": ("type", "ordertype", "orderkind", "resourcetype", "planttype"),
    "capacity_mw": ("nameplate", "nameplatemw"),
    "tag_id": ("tag", "etag", "etagid", "tagname", "tagcode"),
    "order_id": ("order", "orderno", "ordernumber"),
    "start": (
        "starttime",
        "startat",
        "startdate",
        "startdatetime",
        "begin",
        "begindate",
        "from",
        "intervalstart",
        "intervalstarttime",
        "intervalbeginning",
        "periodstart",
        "periodbeginning",
        "intervalbegin",
        "datetimebeginning",
        "intervalstartdatetime",
        "starttimestamp",
        "startdateandtime",
        *_of_delivery("start", "begin", "from"),
        *_STAMPS,
        "date",
        "time",
    ),
    "stop": (
        "stoptime",
        "stopat",
        "stopdate",
        "end",
        "endtime",
        "enddate",
        "to",
        "until",
        "enddatetime",
        "enddateandtime",
        *_of_delivery("end", "stop", "to"),
    ),
    "day": ("date", "deliverydate", "deliveryday", "operatingdate", "operatingday", "oprdt", "flowdate"),
    "hour": ("he", "hourending", "hourend", "hr", "hb", "hourbeginning", "deliveryhour", "oprhr", "tradehour"),
    "interval": ("deliveryinterval", "oprinterval"),
    "ending": (
        "intervalend",
        "intervalending",
        "intervalendtime",
        "periodend",
        "periodending",
        "hourending",
        "endtime",
        "timeending",
        "intervalenddatetime",
        "enddatetime",
        "endtimestamp",
        "timestampend",
        "datetimeending",
        "timeatendofhour",
        "end",
    ),
    "time": (*_STAMPS, "date", "start", "actiontime"),
    "market_mw": ("marketlevel", "marketlevelmw", "scheduledmw"),
    "request_id": ("reqid", "requestno", "requestnumber"),
    "request": ("requesttype", "reqtype"),
    "state": ("windstate",),
    "issued_at": ("issued", "issuetime"),
    "approved_at": ("approved", "approvaltime"),
    "submitted_at": ("submitted", "submittime"),
    "decided_at": ("decided",),
    "mw": ("megawatts", "powermw", "mwmw", "avgmw", "averagemw", "currentlevel", "currentlevelmw"),
    "company": ("entity",),
    "invoice": ("invoiceno", "invoicenumber", "invoiceid"),
    "month": ("billingmonth", "billmonth", "servicemonth", "billingperiod", "period"),
    "charge": ("amount", "total", "amountbilled", "billed"),
    "price": ("pricemwh", "priceusdmwh", "lmp"),
    "seconds": ("secs", "secondss", "durationseconds", "durations", "durationsec", "durationsecs", "intervalseconds"),
}
_UNIVERSAL = {"utc", "gmt", "zulu"}
_PACIFIC = {"pt", "ppt", "pacific"}
_FIXED = {"est": "Etc/GMT+5", "mst": "Etc/GMT+7"}  # the signs of these names are reversed
# People write these for Pacific time in any season, so they settle nothing by themselves.
SEASONAL = {"pst": -8, "pdt": -7}
_MOUNTAIN = {"mpt"}
_OTHER_ZONES = {"mt", "mdt", "mountain", "ct", "cst", "cdt", "cpt", "central", "et", "edt", "ept", "eastern", "cet"}
_OTHER_ZONES |= {"cest", "bst", "akst", "akdt", "hst", "aest"}
_ASIDES = {*_UNIVERSAL, *_PACIFIC, *_MOUNTAIN, *_OTHER_ZONES, *_FIXED, *SEASONAL, "local", "prevailing"}
_ANY_OFFSET = re.compile(r"(?:utc|gmt) ?[-+−] ?\d", re.IGNORECASE)
_JOINED = re.compile(r"(?<=[a-z])((?:[kK]W|MW|Kw|Mw)[hH]?)(?![a-z])")  # ActivePowerKW
_JOINED_ZONE = re.compile(r"(?<=[a-z])(?:UTC|Utc|GMT)|(?:UTC|Utc|GMT)(?=[A-Z][a-z])|\(Z\)")  # TimeUTC
_SPELT_OUT = re.compile(r"(kilo|mega)watts?([ _-]?h(?:ou)?rs?)?", re.IGNORECASE)
_APART = re.compile(r"(?<![a-z])([km]) ?w([ _·-]?h|[_·-]?hrs?)(?![a-z])", re.IGNORECASE)  # kW h, MW-hr
# The short ones count only where a unit would stand, for plants have names such as "Ridge W" and "Vale 230 kV".
_FOREIGN = re.compile(
    r"(?<![a-z])(gwh?|[km]varh?|m/s|mph|%$)(?![a-z])"
    r"|(?:^|[(\[]|(?:power|energy|output|generation|voltage|\bin)[ _.,-]*)(wh?|watts?|[km]va|kv|%)(?:[)\]]|$)",
    re.IGNORECASE,
)
_OFFSET = re.compile(r"(?:utc|gmt) ?([-+−]) ?(0?\d|1[0-2])(?::?00)?(?![\d:])", re.IGNORECASE | re.ASCII)
_FORMAT = re.compile(r"[(\[](?=.*(yy|hh))[dmyhst/:. -]+[)\]]", re.IGNORECASE)  # (dd/mm/yyyy hh:mm)
_TIME_COLUMN = re.compile(r"start|stop|time|.*_at")
_UNITS = {"mw": "MW", "kw": "kW", "mwh": "MWh", "kwh": "kWh"}


def words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", header.casefold())


def squashed(text: str) -> str:
    """Drop case, spacing and punctuation, so that "Tag ID" is tag_id and "e-Tag" is etag."""
    return "".join(words(text))


def stated_zone(header: str) -> str | None:
    header = _JOINED_ZONE.sub(" UTC ", header)
    found = set(words(header))
    if named := zones.place(header) or (not found & _FIXED.keys() and zones.region(header)):
        return named
    if offset := _OFFSET.search(header):
        return f"Etc/GMT{'-' if offset[1] == '+' else '+'}{int(offset[2])}"
    if fixed := found & _FIXED.keys():
        return _FIXED[min(fixed)]
    if {"pacific", "standard"} <= found or _ANY_OFFSET.search(header):
        return None
    if found & _MOUNTAIN:
        return "America/Denver"
    return "UTC" if found & _UNIVERSAL else "America/Los_Angeles" if found & _PACIFIC else None


def stated_unit(header: str) -> str | None:
    short = _SPELT_OUT.sub(lambda unit: f" {unit[1][0]}w{'h' if unit[2] else ''} ", _JOINED.sub(r" \1", header))
    found = {_UNITS[word] for word in words(_APART.sub(r"\1wh", short)) if word in _UNITS}
    return found.pop() if len(found) == 1 else None


def foreign_unit(header: str) -> str | None:
    """Return the header's unit, if it is one that a meter's values cannot be in."""
    return found[1] or found[2] if not stated_unit(header) and (found := _FOREIGN.search(header)) else None


def names_other_zone(header: str) -> bool:
    return bool(_OTHER_ZONES & set(words(header)) or _ANY_OFFSET.search(header))


def mentions_zone(text: str) -> bool:
    return bool(stated_zone(text) or names_other_zone(text) or SEASONAL.keys() & words(text))


def candidates(headers: list[str], column: str) -> list[int]:
    """Return the positions of the headers that fit a column. Its own name beats any synonym."""
    may_name_zone = is_time(column) or column in ("day", "hour", "ending")
    plain, own = list(map(_plain if may_name_zone else squashed, headers)), squashed(column)
    # A quantity may come in thousands of its unit, or in thousandths.
    rescaled = re.sub(r"([mk])(wh?)$", lambda unit: {"m": "k", "k": "m"}[unit[1]] + unit[2], own)
    # Beside a day of delivery, the day of trading is an earlier one. CAISO has only the one name for both.
    is_delivered = any(text.startswith(("delivery", "flow")) and "hour" not in text for text in plain)
    last = ["tradedate", "tradingdate"] if column == "day" and not is_delivered else []
    if column in ("start", "day") and {"deliverydate", "deliveryday", "flowdate"} & {*plain}:
        plain = ["" if text == "date" else text for text in plain]
    for names in ([own], _SYNONYMS.get(column, ()), [rescaled], [squashed(column.removesuffix("_mw")), *last]):
        if found := [index for index, text in enumerate(plain) if text in names]:
            return found
    return []


def _plain(header: str) -> str:
    """Drop what a header says of its zone or its format."""
    header = _JOINED_ZONE.sub(" UTC ", header)
    name, bracket, rest = header.partition("(")
    named = name if bracket and (zones.place(rest) or zones.region(bracket + rest)) else header
    return "".join(word for word in words(_OFFSET.sub("", _FORMAT.sub("", named))) if word not in _ASIDES)


def is_time(column: str) -> bool:
    return bool(_TIME_COLUMN.fullmatch(column))


def halves(headers: list[str], column: str) -> tuple[int, int] | None:
    """Return the positions of a pair such as Start Date and Start Time."""
    stems = {squashed(column), column.removesuffix("_at"), *(s.removesuffix("time") for s in _SYNONYMS.get(column, ()))}
    plain = list(map(_plain, headers))
    pairs = [(f"{stem}date", f"{stem}time") for stem in sorted(stems) if stem]
    found = [(plain.index(day), plain.index(time)) for day, time in pairs if plain.count(day) == plain.count(time) == 1]
    return found[0] if len(found) == 1 else None
