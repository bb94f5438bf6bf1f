"""Routes. Apps are named as text, because the foundation imports none of them."""

from django.contrib.auth.views import LoginView, LogoutView, PasswordChangeDoneView
from django.urls import include, path

from portal import health
from portal.accounts import views as accounts
from portal.audit import views as audit
from portal.records.api import IngestView

urlpatterns = [
    path("", accounts.home, name="home"),
    path("healthz", health.healthz, name="healthz"),
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/", accounts.account, name="account"),
    path("password/", accounts.PasswordView.as_view(), name="password"),
    path(
        "password/done/",
        PasswordChangeDoneView.as_view(template_name="accounts/password.html"),
        name="password_change_done",
    ),
    path("audit/", audit.entry_list, name="audit"),
    path("audit/<int:pk>/", audit.entry_detail, name="audit-entry"),
    path("api/v1/ingest/<str:table>/", IngestView.as_view(), name="api-ingest"),
    path("", include("windstate.advisor.urls")),
    path("", include("ftc.charges.urls")),
    path("", include("ftc.statements.urls")),
    path("", include("ftc.disputes.urls")),
    path("", include("ftc.supporting.urls")),
    path("", include("ftc.notices.urls")),
    path("", include("ftc.settlement.urls")),
]
