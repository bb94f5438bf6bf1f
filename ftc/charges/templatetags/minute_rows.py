"""The rows of a charge's minutes. They are written here, because a template takes several times as long over them."""

from html import escape

from django import template
from django.utils.safestring import SafeString

from ftc.rules.explain import Minute
from portal.web.templatetags.figures import kwh, mw, time_of_day

register = template.Library()


@register.simple_tag
def minute_rows(minutes: list[tuple[int, Minute]], has_floor: bool) -> SafeString:
    return SafeString("\n".join(_row(number, minute, has_floor) for number, minute in minutes))


def _row(number: int, minute: Minute, has_floor: bool) -> str:
    figures = {"Reading, MW": mw(minute.reading) or "none", "FTC Level, MW": mw(minute.level) or "–"}
    if has_floor:
        figures["Floor, MW"] = mw(minute.floor) or "–"
    figures["Counted kWh"] = _counted(minute)
    cells = " ".join(f'<td class="figure" data-label="{label}">{text}</td>' for label, text in figures.items())
    return (
        f'<tr id="m{number}" class="{"over" if minute.over else "missing" if minute.missing else "plain"}">'
        f'<th scope="row">{time_of_day(minute.at)}</th> {cells} '
        f'<td class="rule" data-label="Rule">{escape(minute.rule_name)} '
        f'<span class="quiet small sub">section {escape(minute.section)}</span></td> '
        f'<td class="wide">{escape(minute.reason)}</td></tr>'
    )


def _counted(minute: Minute) -> str:
    if minute.deficit_kwh:
        return f'<b class="alarm-text">▼ {kwh(minute.deficit_kwh)}</b>'
    if minute.over:
        return f'<b class="alarm-text">▲ {kwh(minute.excess_kwh)}</b>'
    return "missing" if minute.missing else "–"
