"""Routes. Apps are named as text, because the foundation imports none of them."""

from django.urls import include, path, re_path

from portal import api_index
from portal.accounts import views as accounts
from portal.audit import views as audit

handler500 = "portal.outage.server_error"
urlpatterns = [
    path("", accounts.home, name="home"),
    path("audit/", audit.entry_list, name="audit"),
    path("audit/<int:pk>/", audit.entry_detail, name="audit-entry"),
    path("", include("portal.signin.urls")),
    path("", include("portal.ops.urls")),
    path("", include("portal.api_urls")),
    path("", include("portal.live.urls")),
    path("", include("portal.notify.urls")),
    path("", include("portal.billing.approvals.urls")),
    path("", include("portal.intake.urls")),
    path("", include("windstate.advisor.urls")),
    path("", include("ftc.charges.urls")),
    path("", include("ftc.statements.urls")),
    path("", include("ftc.disputes.urls")),
    path("", include("ftc.supporting.urls")),
    path("", include("ftc.notices.urls")),
    path("", include("ftc.settlement.urls")),
    path("", include("ftc.intake.urls")),
    path("", include("ftc.owners.urls")),
    re_path(r"^api/v1/[\s\S]*/\Z", api_index.Unknown.as_view(), name="api-unknown"),
]
