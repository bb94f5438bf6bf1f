"""This app's routes, as the OpenAPI document gives them."""

from portal.web.openapi import DAYS, DECIMAL, OWNED, TEXT, TIME, WHOLE, ZIP, describe, each, many, maybe, paged, shape

_EXPORT = shape(
    each(WHOLE, "id percent"),
    each(TEXT, "title state"),
    each(maybe(TEXT), "error manifest_sha256 file"),
    requested_at=TIME,
    notes=many(TEXT),
    total=maybe(DECIMAL),
    bytes=maybe(WHOLE),
)

of_charge = describe(
    "charge_supporting_data",
    "A charge's ZIP, or its export if that takes long",
    {**ZIP, 202: _EXPORT},
    {"version": WHOLE},
)
exports = describe("exports", "Supporting-data downloads", paged(_EXPORT))
ask = describe(
    "export_range",
    "Ask for the supporting data of up to a year",
    {202: _EXPORT},
    body={"application/json": shape(DAYS, OWNED) | {"required": list(DAYS)}},
)
export = describe("export", "How far a download has got", _EXPORT)
file = describe("export_file", "A finished download", ZIP)
