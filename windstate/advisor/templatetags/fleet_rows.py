"""The fleet's rows. They are written here, because a template takes several times as long over them."""

from html import escape

from django import template
from django.template import Context
from django.urls import reverse
from django.utils.safestring import SafeString

from portal.core.units import dollars, mw_text
from portal.web.templatetags.figures import time_of_day
from windstate.advisor.attention import Flag
from windstate.advisor.plants import PlantView
from windstate.advisor.templatetags.advisor import age
from windstate.rules.limits import RESHARE_KW
from windstate.rules.links import AckState

register = template.Library()


@register.simple_tag(takes_context=True)
def fleet_rows(context: Context, rows: list[tuple[PlantView, list[Flag]]]) -> SafeString:
    return SafeString("\n".join(_row(context, view, flags) for view, flags in rows))


@register.filter
def ack_badge(ack: AckState) -> SafeString:
    tone = "alarm" if ack.is_missing else "complied" if ack.status == "acknowledged" else ""
    since = _under(f"{'since' if ack.status == 'waiting' else 'at'} {time_of_day(ack.since)}") if ack.since else ""
    return SafeString(_badge(tone, ack.label) + since)


def _row(context: Context, view: PlantView, flags: list[Flag]) -> str:
    is_live, name = not context.get("replay"), view.row.name
    about = (view.link_name if view.pool else view.row.kind.capitalize()) + (f" · {view.group}" if view.group else "")
    owner = _under(escape(view.row.customer.name)) if context["customers"] > 1 else ""
    badges = "".join(_badge(flag.style, flag.text) for flag in flags)
    if is_live and view.area.stale and not context["area"].stale:
        badges += _badge("caution", "Its wind state is not known")
    cells = [
        f'<th scope="row" class="wrap"><a href="{escape(reverse("advisor-plant", args=[name]))}">{escape(name)}</a> '
        f'<span class="quiet small">{escape(about)}</span>{owner}</th>',
        f'<td class="wide"><span class="badges">{badges}</span></td>',
        *_figures(context, view, is_live),
    ]
    start = '<tr class="over">' if flags and flags[0].style == "alarm" else "<tr>"
    return f"{start}{' '.join(cells)}</tr>"


def _figures(context: Context, view: PlantView, is_live: bool) -> list[str]:
    order, reading = view.instruction, view.reading
    level = f"{'≥' if order.is_floor else '≤'} {mw_text(order.kw)}" if order else "–"
    power = _mw(view.generation) + (_under(age(context, reading.until, 300)) if reading else "")
    inc = _mw(view.inc.share_kw if view.inc else None) + (_under("frozen") if view.frozen_at and view.inc else "")
    cells = [
        _cell("Power", power),
        _cell("Schedule", _mw(view.scheduled)),
        _cell("DEC target", _mw(view.dec.share_kw if view.dec else None) + _share(view)),
        _cell("INC target", inc),
        f'<td data-label="ACK">{ack_badge(view.active_ack) if view.acks else "–"}</td>',
    ]
    estimate = "–" if view.penalties is None else dollars(view.penalties)
    return [_cell("Order", level, "figure strong"), *cells, _cell("Estimate", estimate)] if is_live else cells


def _share(view: PlantView) -> str:
    """Give a member's share where its target is not just that, so that the group's figures add up."""
    share = view.shares.get(view.row.name)
    differs = view.dec and share is not None and abs(view.dec.share_kw - share) > RESHARE_KW
    return _under(f"share {_mw(share)}") if differs else ""


def _cell(label: str, html: str, classes: str = "figure") -> str:
    return f'<td class="{classes}" data-label="{label}">{html}</td>'


def _mw(kw: int | None) -> str:
    return "–" if kw is None else mw_text(kw)


def _badge(tone: str, text: str) -> str:
    return f'<span class="badge {tone}">{escape(text)}</span>'


def _under(html: str) -> str:
    return f' <span class="quiet small sub">{html}</span>'
