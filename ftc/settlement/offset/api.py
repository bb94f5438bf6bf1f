"""A month of congestion offsets over HTTP."""

from collections import defaultdict

from rest_framework.request import Request
from rest_framework.response import Response

from ftc.settlement import queries
from ftc.settlement.month_filter import MonthFilter
from ftc.settlement.offset import views as offsets
from ftc.settlement.offset.serializers import OffsetPage
from ftc.settlement.results import SettlementKind
from portal.accounts import gate
from portal.records.models import Offset
from portal.web import api
from portal.web.schema import describe
from portal.web.serializers import Extended


class OffsetList(api.Listing):
    @describe(
        "offsets",
        "A month's congestion offsets, with the shares that you may see, in total and by day",
        OffsetPage,
        MonthFilter,
    )
    def get(self, request: Request) -> Response:
        (start, stop), user = MonthFilter(request.query_params).chosen().span, request.user
        updating = queries.waiting(SettlementKind.OFFSET).exists()
        within = {"start_at__gte": start, "start_at__lt": stop}
        shares, by_offset = list(queries.charges(user, SettlementKind.OFFSET).filter(**within)), defaultdict(list)
        for share in shares:
            by_offset[share.simulated, share.start_at, share.stop_at].append(share)
        # A customer sees an amount only through its own share of it.
        rows = [
            Extended(each, shares=its)
            for each in Offset.objects.filter(**within).order_by("-start_at", "stop_at", "pk")
            if (its := by_offset[each.simulated, each.start_at, each.stop_at]) or gate.is_staff(user)
        ]
        by_day = offsets.shares_by_day(user, shares)
        days = [{"day": day, "cents": cents} for day, cents in by_day.items()]
        total = sum(share.current.cents for share in shares if share.current)
        return self.respond(OffsetPage, rows, total=total, days=days, updating=updating)
