"""Routes. Apps are named as text, because the foundation imports none of them."""

from django.urls import include, path, re_path

from portal.accounts import views as accounts
from portal.ops import audit_page as audit
from portal.site import api_index

handler500 = "portal.web.outage.server_error"
urlpatterns = [
    path("", accounts.home, name="home"),
    path("audit/", audit.entry_list, name="audit"),
    path("audit/<int:pk>/", audit.entry_detail, name="audit-entry"),
    path("", include("portal.signin.urls")),
    path("", include("portal.ops.urls")),
    path("", include("portal.site.api_urls")),
    path("", include("portal.live.urls")),
    path("", include("portal.notes.urls")),
    path("", include("portal.notify.urls")),
    path("", include("portal.notify.callouts.urls")),
    path("", include("portal.billing.approvals.urls")),
    path("", include("portal.intake.voids.urls")),
    path("", include("windstate.advisor.urls")),
    path("", include("windstate.timeline.urls")),
    path("", include("windstate.drill.urls")),
    path("", include("ftc.charges.urls")),
    path("", include("ftc.invoices.urls")),
    path("", include("portal.billing.statements.urls")),
    path("", include("portal.billing.disputes.urls")),
    path("", include("ftc.supporting.urls")),
    path("", include("ftc.notices.urls")),
    path("", include("ftc.claims.urls")),
    path("", include("ftc.settlement.urls")),
    path("", include("portal.intake.urls")),
    path("", include("ftc.owners.urls")),
    path("", include("ftc.report.urls")),
    path("", include("ftc.close.urls")),
    path("", include("ftc.overview.urls")),
    path("", include("ftc.search.urls")),
    re_path(r"^api/v1/[\s\S]*/\Z", api_index.Unknown.as_view(), name="api-unknown"),
]
