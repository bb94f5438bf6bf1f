"""This app's routes, as the OpenAPI document gives them."""

from portal.intake.history import TELEMETRY, WAYS
from portal.intake.models import State
from portal.web.openapi import (
    ANY,
    DAYS,
    DECIMAL,
    FILE,
    FLAG,
    TEXT,
    TIME,
    WHOLE,
    describe,
    each,
    many,
    maybe,
    one_of,
    paged,
    shape,
)

PLAIN = each(WHOLE, "id size") | each(TEXT, "name sha256 reason")
PLAIN |= {"state": one_of(State.values), "problems": many(TEXT)}
_UPLOAD = PLAIN | {"by": TEXT, "sent_at": TIME, "import": maybe(WHOLE)}
_WORDS = ANY | {"additionalProperties": TEXT}
_TABLE = shape(
    each(WHOLE, "rows added corrected unchanged"),
    each(TEXT, "name zone"),
    each(maybe(TEXT), "unit range"),
    columns=_WORDS,
)
_PREVIEW = shape(
    each(WHOLE, "correction_count charge_count"),
    notices=many(TEXT),
    tables=many(_TABLE),
    series=many(shape(each(TEXT, "label range"), each(maybe(TEXT), "gaps beyond"), values=WHOLE)),
    corrections=many(shape(each(TEXT, "what before after"))),
    charges=many(shape(each(DECIMAL, "before after"), title=TEXT, issued=FLAG)),
    difference=DECIMAL,
)
_IMPORT = shape(
    each(maybe(TEXT), "by why"), id=WHOLE, at=TIME, source=TEXT, way=one_of(WAYS), tables=_WORDS, upload=maybe(WHOLE)
)

uploads = describe(
    "uploads", "The files that staff have sent, for staff", paged(shape(_UPLOAD)), {"state": one_of(State.values)}
)
upload = describe(
    "upload", "One of them, with what was understood", shape(_UPLOAD, settings=_WORDS, preview=maybe(_PREVIEW))
)
file = describe("upload_file", "Its original file", FILE)
imports = describe(
    "imports",
    "Each upload, load and post that changed something, for staff. Feeds' telemetry is listed only on request",
    paged(_IMPORT),
    DAYS | {"way": one_of([*WAYS, TELEMETRY]), "words": TEXT},
)
mappings = describe("mappings", "Saved mappings, for staff", paged(shape(id=WHOLE, name=TEXT, settings=_WORDS)))
