"""Routes. Apps are named as text, because the foundation imports none of them."""

from django.contrib.auth.views import LoginView, LogoutView, PasswordChangeDoneView
from django.urls import include, path, re_path

from portal import api_index, health
from portal.accounts import token_page
from portal.accounts import views as accounts
from portal.audit import views as audit
from portal.audit.api import EntryList
from portal.records import read_api
from portal.records.api import IngestView

urlpatterns = [
    path("", accounts.home, name="home"),
    path("healthz", health.healthz, name="healthz"),
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/", accounts.account, name="account"),
    path("account/tokens/", token_page.page, name="tokens"),
    path("data/users/<int:pk>/tokens/", token_page.page, name="user-tokens"),
    path("password/", accounts.PasswordView.as_view(), name="password"),
    path(
        "password/done/",
        PasswordChangeDoneView.as_view(template_name="accounts/password.html"),
        name="password_change_done",
    ),
    path("audit/", audit.entry_list, name="audit"),
    path("audit/<int:pk>/", audit.entry_detail, name="audit-entry"),
    path("api/", api_index.browser, name="api-browser"),
    path("api/v1/schema/", api_index.Document.as_view(), name="api-schema"),
    path("api/v1/audit/", EntryList.as_view(), name="api-audit"),
    path("api/v1/resources/", read_api.ResourceList.as_view(), name="api-resources"),
    path("api/v1/orders/", read_api.OrderList.as_view(), name="api-orders"),
    path("api/v1/readings/", read_api.ReadingList.as_view(), name="api-readings"),
    path("api/v1/tariff/", read_api.TariffList.as_view(), name="api-tariff"),
    path("api/v1/ingest/<str:table>/", IngestView.as_view(), name="api-ingest"),
    path("", include("windstate.advisor.urls")),
    path("", include("ftc.charges.urls")),
    path("", include("ftc.statements.urls")),
    path("", include("ftc.disputes.urls")),
    path("", include("ftc.supporting.urls")),
    path("", include("ftc.notices.urls")),
    path("", include("ftc.settlement.urls")),
    path("", include("ftc.intake.urls")),
    re_path(r"^api/v1/[\s\S]*/\Z", api_index.Unknown.as_view(), name="api-unknown"),
]
